format: 1
summary: A load for a memory tree, in which every core sends a read whenever its leaf has room
parameters:
  requests: { default: 1000, min: 1, max: 1B, description: Requests of each core }
others:
  outstanding: unlimited
  requests: requests
  interval: 1
