format: 1
summary: BARÇA at four budgets, against an infinite L1I
paper:
  author: Daniel A. Jiménez, Paul V. Gratz, Gino Chacon and Nathan Gober
  title: 'BARÇA: Branch Agnostic Region Searching Algorithm'
  year: 2020
notes:
  - The paper ran the 50 traces of the first Instruction Prefetching Championship, for 100 M instructions each.
  - >-
    The variants are named for the paper's budgets, and have its best region size for each. It searched all region
    sizes; this study tries 2 and 29 lines at two budgets.

machine: ipc1
fastForward: roi
warmup: 500k
instructions: 1M
level: l1i
workloads: [code-kernels]
columns: [speedup, timelyCoverage, accuracy, lateness, storageBits]
variants:
  barca: { l1i.prefetcher: barca }
  10kb: { l1i.prefetcher: barca, l1i.prefetcher.sets: 8, l1i.prefetcher.regionLines: 29 }
  33kb: { l1i.prefetcher: barca, l1i.prefetcher.sets: 64, l1i.prefetcher.regionLines: 10 }
  1671kb: { l1i.prefetcher: barca, l1i.prefetcher.sets: 4096 }
  10kb-fine: { l1i.prefetcher: barca, l1i.prefetcher.sets: 8 }
  coarse: { l1i.prefetcher: barca, l1i.prefetcher.regionLines: 29 }
  all-returns: { l1i.prefetcher: barca, l1i.prefetcher.returnStack: 0 }
  infinite: { l1i.infinite: true }
quick: { workloads: ['dispatcher:code=2'], set: { l1i.size: 4KiB }, warmup: 0, instructions: 20k }

claims:
  - text: BARÇA is faster than no prefetching
    ratio: speedup[barca]
    paper: 1.283
  - text: An infinite L1I is faster than no prefetching
    ratio: speedup[infinite]
    paper: 1.35
  - text: BARÇA has most of an infinite L1I's gain
    amount: (speedup[barca] - 1) / (speedup[infinite] - 1)
    paper: 81%
  - text: It gains at 10 KB, with regions of 29 lines
    ratio: speedup[10kb]
    paper: 1.102
  - text: It gains at 33 KB, with regions of 10 lines
    ratio: speedup[33kb]
    paper: 1.252
  - text: The gain grows with the budget, and stays below the infinite L1I's
    holds: speedup[10kb] < speedup[33kb] < speedup[barca] < speedup[infinite]
  - text: A table 16 times as large adds next to nothing to the gain
    amount: (speedup[1671kb] - 1) / (speedup[barca] - 1)
    paper: 1.014
  - text: Large regions are better at 10 KB, and small ones at 111 KB
    holds: speedup[10kb] > speedup[10kb-fine] and speedup[barca] > speedup[coarse]
  - text: Following every return brings useless prefetches that do harm
    holds: accuracy[all-returns] < accuracy[barca] and speedup[all-returns] < speedup[barca]
  - text: A search yields less than one candidate on average
    amount: mean(core0.l1i.prefetcher.barca.candidates[barca] / core0.l1i.prefetcher.barca.searches[barca])
    paper: 0.84
  - text: The cache's prefetch queue is empty in over half of all cycles
    holds: mean(core0.l1i.prefetcher.barca.queueBusyCycles[barca] / cycles[barca]) < 50%
  - text: The area map never replaces an entry
    holds: max(core0.l1i.prefetcher.barca.areasReplaced[barca]) == 0
