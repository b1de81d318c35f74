format: 1
summary: A sweep over three L2 prefetchers and their tables, within 2 KiB

set: { cores: 1 }
workloads: [triad, column-stats, spmv, particles]
fastForward: roi
warmup: 50k
instructions: 200k

sweep:
  budget: 2KiB
  sample: 40
  grid:
    - l2.prefetcher: stride
      l2.prefetcher.degree: 1..16 times 2
      l2.prefetcher.sets: 1..64 times 4
      l2.prefetcher.ways: [1, 2, 4]
    - l2.prefetcher: stream
      l2.prefetcher.degree: 1..8 times 2
      l2.prefetcher.distance: [4, 16, 64]
      l2.prefetcher.streams: 2..128 times 4
    - l2.prefetcher: best-offset
      l2.prefetcher.degree: [1, 2, 4]
      l2.prefetcher.bankEntries: 16..512 times 2

quick:
  workloads: [triad]
  warmup: 0
  instructions: 5k
  sweep: { sample: 3 }
