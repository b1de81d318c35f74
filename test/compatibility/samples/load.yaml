format: 1
summary: Uses every key of a load
parameters:
  pause: { default: 20, min: 1 }
  mode: { default: busy, choices: [calm, busy] }
defaults:
  requests: 6
clients:
  - { interval: pause, writes: 25%, start: 10, side: data }
  - count: 2
    requests: { mode: { calm: 1, busy: 4 } }
    outstanding: 2
    interval: { from: 1, to: 64 }
    stride: 1
others: { outstanding: unlimited, requests: 3, interval: [10, 30], memories: map }
