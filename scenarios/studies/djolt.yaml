format: 1
summary: D-JOLT, FNL+MMA and EIP against each other, and the parameters and storage of the first two
paper: { author: Brandon Saldanha, title: Simulation Homework 1 (CSE240C), year: 2022 }
notes:
  - The report ran the traces of the first Instruction Prefetching Championship, with 50 M instructions of warm-up.
  - As in the report, an access to a line in flight is a miss, and FNL+MMA is explored in its updated version.
  - We take its L2 accesses to be the L1I's, and its miss predictor alone to predict the very next miss.
  - D-JOLT's larger budgets are left out, since the report's text does not give their sizes.

machine: ipc1
fastForward: roi
warmup: 1M
instructions: 1M
level: l1i
workloads: [code-kernels]
columns: [speedup, timelyCoverage, coverage, accuracy, lateness, storageBits]
quick: { workloads: ['dispatcher:code=10'], warmup: 5k, instructions: 10k }

experiments:
  leaders:
    variants:
      next-line: { l1i.prefetcher: next-line }
      djolt: { l1i.prefetcher: djolt }
      fnl-mma: { l1i.prefetcher: fnl-mma }
      eip: { l1i.prefetcher: eip }
      updated: { l1i.prefetcher: fnl-mma, l1i.prefetcher.updated: true }
      fnl: { l1i.prefetcher: fnl-mma, l1i.prefetcher.mma: false }
      mma: { l1i.prefetcher: fnl-mma, l1i.prefetcher.fnl: false }
      next-miss: { l1i.prefetcher: fnl-mma, l1i.prefetcher.fnl: false, l1i.prefetcher.distAhead: 0 }
    quick: { variants: [next-line, djolt, fnl-mma, eip, updated] }
  djolt:
    variants:
      history-5-6: { l1i.prefetcher: djolt, l1i.prefetcher.longHistLen: 5, l1i.prefetcher.shortHistLen: 6 }
      history-9-2: { l1i.prefetcher: djolt, l1i.prefetcher.longHistLen: 9, l1i.prefetcher.shortHistLen: 2 }
      distance-17-2:
        { l1i.prefetcher: djolt, l1i.prefetcher.longDistance: 17, l1i.prefetcher.shortDistance: 2 }
      sets-1024-1024: { l1i.prefetcher: djolt, l1i.prefetcher.longSets: 1024 }
      sets-2048-512: { l1i.prefetcher: djolt, l1i.prefetcher.shortSets: 512 }
      sets-1024-512: { l1i.prefetcher: djolt, l1i.prefetcher.longSets: 1024, l1i.prefetcher.shortSets: 512 }
    quick: { variants: [distance-17-2] }
  fnl-mma:
    variants:
      period-4096: { l1i.prefetcher: fnl-mma, l1i.prefetcher.updated: true, l1i.prefetcher.agePeriod: 4096 }
      period-16384: { l1i.prefetcher: fnl-mma, l1i.prefetcher.updated: true, l1i.prefetcher.agePeriod: 16384 }
      ahead-4: { l1i.prefetcher: fnl-mma, l1i.prefetcher.updated: true, l1i.prefetcher.distAhead: 4 }
      ahead-8: { l1i.prefetcher: fnl-mma, l1i.prefetcher.updated: true, l1i.prefetcher.distAhead: 8 }
      ahead-12: { l1i.prefetcher: fnl-mma, l1i.prefetcher.updated: true, l1i.prefetcher.distAhead: 12 }
      ahead-40: { l1i.prefetcher: fnl-mma, l1i.prefetcher.updated: true, l1i.prefetcher.distAhead: 40 }
      tables-quarter:
        {
          l1i.prefetcher: fnl-mma,
          l1i.prefetcher.updated: true,
          l1i.prefetcher.footprintEntries: 16384,
          l1i.prefetcher.aheadEntries: 2048,
        }
      tables-half:
        {
          l1i.prefetcher: fnl-mma,
          l1i.prefetcher.updated: true,
          l1i.prefetcher.footprintEntries: 32768,
          l1i.prefetcher.aheadEntries: 4096,
        }
      tables-double:
        {
          l1i.prefetcher: fnl-mma,
          l1i.prefetcher.updated: true,
          l1i.prefetcher.footprintEntries: 131072,
          l1i.prefetcher.aheadEntries: 16384,
        }
      tables-fourfold:
        {
          l1i.prefetcher: fnl-mma,
          l1i.prefetcher.updated: true,
          l1i.prefetcher.footprintEntries: 262144,
          l1i.prefetcher.aheadEntries: 32768,
        }
    quick: { variants: [ahead-4] }

claims:
  - text: D-JOLT is faster than no L1I prefetching
    ratio: speedup[djolt]
    paper: 1.289
  - text: So is FNL+MMA
    ratio: speedup[fnl-mma]
    paper: 1.287
  - text: So is the updated FNL+MMA
    ratio: speedup[updated]
    paper: 1.29
  - text: So is EIP
    ratio: speedup[eip]
    paper: 1.295
  - text: The three gain about the same (least gain over greatest)
    amount: min(gain[djolt], gain[fnl-mma], gain[eip]) / max(gain[djolt], gain[fnl-mma], gain[eip])
    paper: 0.973
  - text: EIP is first, D-JOLT second and FNL+MMA third
    holds: speedup[eip] > speedup[djolt] > speedup[fnl-mma]
  - text: Each beats next-line (implied; the report does not run it)
    holds: min(speedup[djolt], speedup[fnl-mma], speedup[eip]) > speedup[next-line]
  - text: FNL+MMA removes most L1I misses
    amount: timelyCoverage[fnl-mma]
    paper: 91.8%
  - text: So does the updated FNL+MMA
    amount: timelyCoverage[updated]
    paper: 95.7%
  - text: So does EIP
    amount: timelyCoverage[eip]
    paper: 95.6%
  - text: EIP's L1I hit ratio is nearly 1
    amount: 1 - (core0.l1i.misses[eip] + core0.l1i.merges[eip]) / core0.l1i.accesses[eip]
    paper: 0.996
  - text: FNL+MMA asks the L2 for more lines
    ratio: (core0.l1i.misses[fnl-mma] + core0.l1i.prefetch.issued[fnl-mma]) / core0.l1i.misses[none]
    paper: 1.383
  - text: FNL alone gains less
    ratio: speedup[fnl]
    paper: 1.165
  - text: FNL and MMA are each slower than the pair
    holds: max(speedup[fnl], speedup[mma]) < speedup[fnl-mma]
  - text: Predicting only the next miss gains less still
    ratio: speedup[next-miss]
    paper: 1.122
  - text: That removes few misses, since it is late
    amount: timelyCoverage[next-miss]
    paper: 23.2%
  - text: It asks the L2 for hardly more lines
    amount: (core0.l1i.misses[next-miss] + core0.l1i.prefetch.issued[next-miss]) / core0.l1i.misses[none]
    paper: 1.01
  - text: FNL+MMA is more timely than D-JOLT
    holds: lateness[fnl-mma] < lateness[djolt]
  - text: FNL+MMA asks the L2 for fewer lines than D-JOLT
    holds: >-
      (core0.l1i.misses[fnl-mma] + core0.l1i.prefetch.issued[fnl-mma]) < (core0.l1i.misses[djolt] + core0.l1i.prefetch.issued[djolt])
  - text: With half their tables FNL+MMA beats D-JOLT
    holds: speedup[fnl-mma/tables-half] > speedup[djolt/sets-1024-512]
  - text: D-JOLT misses more with histories of 5 and 6 calls
    ratio: (1 - timelyCoverage[djolt/history-5-6]) / (1 - timelyCoverage[djolt])
    paper: 1.058
  - text: D-JOLT misses more with histories of 9 and 2 calls
    ratio: (1 - timelyCoverage[djolt/history-9-2]) / (1 - timelyCoverage[djolt])
    paper: 1.05
  - text: D-JOLT misses more with distances of 17 and 2
    ratio: (1 - timelyCoverage[djolt/distance-17-2]) / (1 - timelyCoverage[djolt])
    paper: 1.24
  - text: D-JOLT misses more with half its long-range table
    ratio: (1 - timelyCoverage[djolt/sets-1024-1024]) / (1 - timelyCoverage[djolt])
    paper: 1.113
  - text: D-JOLT misses more with half its short-range table
    ratio: (1 - timelyCoverage[djolt/sets-2048-512]) / (1 - timelyCoverage[djolt])
    paper: 1.039
  - text: D-JOLT misses more with half of both
    ratio: (1 - timelyCoverage[djolt/sets-1024-512]) / (1 - timelyCoverage[djolt])
    paper: 1.278
  - text: The long-range table matters more than the short-range one
    holds: >-
      timelyCoverage[djolt/sets-2048-512] > timelyCoverage[djolt/sets-1024-1024] > timelyCoverage[djolt/sets-1024-512]
  - text: Halving FNL's ageing period changes little
    amount: (1 - timelyCoverage[fnl-mma/period-4096]) / (1 - timelyCoverage[updated])
    paper: 1
  - text: Nor does doubling it
    amount: (1 - timelyCoverage[fnl-mma/period-16384]) / (1 - timelyCoverage[updated])
    paper: 1
  - text: FNL+MMA misses far more when it looks 4 ahead, not 10
    ratio: (1 - timelyCoverage[fnl-mma/ahead-4]) / (1 - timelyCoverage[updated])
    paper: 3.135
  - text: It misses more at 8
    ratio: (1 - timelyCoverage[fnl-mma/ahead-8]) / (1 - timelyCoverage[updated])
    paper: 1.172
  - text: It misses less at 12
    ratio: (1 - timelyCoverage[fnl-mma/ahead-12]) / (1 - timelyCoverage[updated])
    paper: 0.893
  - text: It misses more at 40
    ratio: (1 - timelyCoverage[fnl-mma/ahead-40]) / (1 - timelyCoverage[updated])
    paper: 1.078
  - text: FNL+MMA misses far more with a quarter of its tables
    ratio: (1 - timelyCoverage[fnl-mma/tables-quarter]) / (1 - timelyCoverage[updated])
    paper: 1.808
  - text: It misses more with half
    ratio: (1 - timelyCoverage[fnl-mma/tables-half]) / (1 - timelyCoverage[updated])
    paper: 1.179
  - text: Twice the tables change little
    amount: (1 - timelyCoverage[fnl-mma/tables-double]) / (1 - timelyCoverage[updated])
    paper: 0.997
  - text: It misses a little less with four times the tables
    ratio: (1 - timelyCoverage[fnl-mma/tables-fourfold]) / (1 - timelyCoverage[updated])
    paper: 0.939
