format: 1
summary: The three parts of TCPAC against HPAC, PADC and PACMan, on parallel programs
paper:
  author: B. Panda and S. Balachandran
  title: Introducing Thread Criticality Awareness in Prefetcher Aggressiveness Control
  year: 2014
notes:
  - The paper ran ten PARSEC and SPLASH-2X programs. Of ours, only `imbalanced` is built to have a slow thread.
  - The programs are small, so the LLC is a quarter of the paper's. The epoch is the paper's.
  - HPAC's interval is an eighth of the usual one, as are its thresholds on counts, also where it is the fallback.

machine: thread-criticality
set: { llc.size: 1MiB }
fastForward: roi
baseline: hpac
level: l2
columns: [speedup, traffic, busUse, accuracy]
quick: { workloads: [imbalanced: 'imbalanced:size=128KiB:repeats=1'] }

experiments:
  eight-cores:
    workloads:
      - imbalanced: imbalanced:size=4MiB:repeats=1
      - triad: triad-parallel:size=3MiB:repeats=1
      - particles: particles-parallel:size=3MiB:repeats=1
      - stencil: stencil-parallel:size=3MiB:repeats=1
      - spmv: spmv-parallel:size=3MiB:repeats=1
      - bfs: bfs-parallel:size=3MiB:repeats=1
      - hash-join: hash-join-parallel:size=3MiB:repeats=1
    variants:
      unthrottled: { l2.throttle: none, memory.scheduler: padc, llc.replacement: pacman }
      hpac:
        l2.throttle: hpac
        l2.throttle.interval: 1024
        l2.throttle.pollution: 11
        l2.throttle.bandwidthUsed: 6250
        l2.throttle.bandwidthNeededByOthers: 9375
        memory.scheduler: padc
        llc.replacement: pacman
      P:
        l2.throttle: thread-criticality
        l2.throttle.fallback:
          { interval: 1024, pollution: 11, bandwidthUsed: 6250, bandwidthNeededByOthers: 9375 }
        memory.scheduler: padc
        llc.replacement: pacman
      D:
        l2.throttle: thread-criticality
        l2.throttle.controlDegree: false
        l2.throttle.fallback:
          { interval: 1024, pollution: 11, bandwidthUsed: 6250, bandwidthNeededByOthers: 9375 }
        memory.scheduler: thread-criticality
        llc.replacement: pacman
      C:
        l2.throttle: thread-criticality
        l2.throttle.controlDegree: false
        l2.throttle.fallback:
          { interval: 1024, pollution: 11, bandwidthUsed: 6250, bandwidthNeededByOthers: 9375 }
        memory.scheduler: padc
        llc.replacement: thread-criticality
      PD:
        l2.throttle: thread-criticality
        l2.throttle.fallback:
          { interval: 1024, pollution: 11, bandwidthUsed: 6250, bandwidthNeededByOthers: 9375 }
        memory.scheduler: thread-criticality
        llc.replacement: pacman
      PDC:
        l2.throttle: thread-criticality
        l2.throttle.fallback:
          { interval: 1024, pollution: 11, bandwidthUsed: 6250, bandwidthNeededByOthers: 9375 }
        memory.scheduler: thread-criticality
        llc.replacement: thread-criticality
  sixteen-cores:
    set: { cores: 16, llc.size: 2MiB }
    workloads:
      - imbalanced: imbalanced:size=4MiB:repeats=1
      - spmv: spmv-parallel:size=3MiB:repeats=1
    variants:
      hpac:
        l2.throttle: hpac
        l2.throttle.interval: 1024
        l2.throttle.pollution: 11
        l2.throttle.bandwidthUsed: 6250
        l2.throttle.bandwidthNeededByOthers: 9375
        memory.scheduler: padc
        llc.replacement: pacman
      PDC:
        l2.throttle: thread-criticality
        l2.throttle.fallback:
          { interval: 1024, pollution: 11, bandwidthUsed: 6250, bandwidthNeededByOthers: 9375 }
        memory.scheduler: thread-criticality
        llc.replacement: thread-criticality

claims:
  - text: All three parts together are faster than HPAC, PADC and PACMan
    ratio: speedup[PDC]
    paper: 1.0761
  - text: Part P is faster than HPAC
    ratio: speedup[P]
    paper: 1.032
  - text: Part P is faster than no throttling
    ratio: speedup[P] / speedup[unthrottled]
    paper: 1.0822
  - text: Part D is faster than PADC
    ratio: speedup[D]
    paper: 1.0295
  - text: Part C is faster than PACMan
    ratio: speedup[C]
    paper: 1.0415
  - text: Parts P and D are faster than HPAC and PADC
    ratio: speedup[PD]
    paper: 1.0514
  - text: Each further part adds speed
    holds: speedup[PDC] >= speedup[PD] >= speedup[P]
  - text: The three parts add a little traffic
    ratio: traffic[PDC]
    paper: 1.0215
  - text: The thread that misses most is the one most often found critical, and has a higher degree than the mean
    holds: >-
      2 * l2.throttle.thread-criticality.criticalEpochs.core0[P @ imbalanced]
      > l2.throttle.thread-criticality.criticalEpochs.core*[P @ imbalanced]
      and 8 * l2.throttle.thread-criticality.degreeSum.core0[P @ imbalanced]
      > l2.throttle.thread-criticality.degreeSum.core*[P @ imbalanced]
  - text: With 16 cores, all three parts are faster than HPAC, PADC and PACMan
    ratio: speedup[sixteen-cores/PDC]
    paper: 1.0832
