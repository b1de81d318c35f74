# After the software generator of J. Garside, "Real-Time Prefetching on Shared-Memory Multi-Core Systems", 2015.
format: 1
summary: A load for a memory tree, in which every core reads a line, waits for it and pauses
parameters:
  pause: { default: 100, min: 1, max: 1B, description: Cycles from a response to the next request }
  stride: { default: 1, min: 1, max: 1M, description: '1 for consecutive lines, 2 for every second' }
  lines: { default: 4096, min: 1, max: 1B, description: Lines that each core reads }
  side: { default: data, choices: [data, instruction], description: What a prefetcher takes the reads for }
others:
  outstanding: 1
  requests: lines
  interval: pause
  stride: stride
  side: side
