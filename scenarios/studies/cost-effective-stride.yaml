format: 1
summary: Stride engines that name streams by 4 PC bits and the base register, against part or all of the PC
paper:
  author: H. Al-Sukhni, J. Holt, D. A. Connors, M. Snyder, M. Smittle and B. Grayson
  title: The Design of Cost-Effective Stride-Prefetching for Modern Processors
  year: 2006
notes:
  - The paper averages over all of SPEC CPU2000, so every single-threaded kernel is run. Its means are arithmetic.
  - The engines' state transitions are a reconstruction, and the size of the buffer is not the paper's.
  - On a trace the base register is an approximation.

machine: cost-effective-stride
workloads: [kernels]
fastForward: roi
warmup: 200k
instructions: 800k
level: l1d
columns: [speedup, accuracy, coverage, lateness, traffic, storageBits]

variants:
  lap: {}
  full: { l1d.prefetcher.streamId: full }
  partial-2: { l1d.prefetcher: { streamId: partial, pcBits: 2 } }
  partial-3: { l1d.prefetcher: { streamId: partial, pcBits: 3 } }
  partial-4: { l1d.prefetcher: { streamId: partial, pcBits: 4 } }
  partial-5: { l1d.prefetcher: { streamId: partial, pcBits: 5 } }
  partial-6: { l1d.prefetcher: { streamId: partial, pcBits: 6 } }
  buffer: { l1d.prefetchBuffer: { lines: 32, latency: 4 } }

quick:
  workloads: ['triad:size=1MiB']
  warmup: 5k
  instructions: 20k

claims:
  - text: The full PC gains IPC over no prefetching
    paper: 24.2%
    difference: mean(gain[full])
  - text: 4 PC bits alone gain IPC over no prefetching
    paper: 24.8%
    difference: mean(gain[partial-4])
  - text: LAP comes within 1% of the performance of the full PC
    holds: mean(speedup[lap]) / mean(speedup[full]) >= 0.99
  - text: Of 2 to 6 PC bits alone, 4 gain the most
    holds: >-
      mean(gain[partial-4]) >
      max(mean(gain[partial-2]), mean(gain[partial-3]), mean(gain[partial-5]), mean(gain[partial-6]))
  - text: Accuracy rises with the number of PC bits
    holds: accuracy[partial-2] < accuracy[partial-4] < accuracy[partial-6]
  - text: The accuracy of LAP
    paper: 40%
    amount: accuracy[lap]
  - text: The accuracy of LAP is within 4 points of that of the full PC
    holds: accuracy[full] - accuracy[lap] <= 4%
  - text: LAP is more accurate than 4 PC bits alone
    paper: 1.25
    ratio: accuracy[lap] / accuracy[partial-4]
  - text: Of LAP's used prefetches, the share used before the L1D replaced them
    paper: 85%
    amount: >-
      1 - mean(core*.l1d.prefetcher.cost-effective-stride.usedAfterEviction[lap] /
      (core*.l1d.prefetcher.cost-effective-stride.usedTimely[lap]
      + core*.l1d.prefetcher.cost-effective-stride.usedLate[lap]
      + core*.l1d.prefetcher.cost-effective-stride.usedAfterEviction[lap]))
  - text: Of LAP's used prefetches, the share that hid the whole latency
    paper: 85%
    amount: >-
      mean(core*.l1d.prefetcher.cost-effective-stride.usedTimely[lap] /
      (core*.l1d.prefetcher.cost-effective-stride.usedTimely[lap]
      + core*.l1d.prefetcher.cost-effective-stride.usedLate[lap]
      + core*.l1d.prefetcher.cost-effective-stride.usedAfterEviction[lap]))
  - text: Filling the L1D gains more than filling a buffer
    holds: mean(gain[lap]) > mean(gain[buffer])
