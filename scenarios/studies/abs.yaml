format: 1
summary: ABS against fixed degree 16 and against HPAC, on a banked LLC
paper:
  author: J. Albericio, R. Gran, P. Ibáñez, V. Viñals and J. M. Llabería
  title: 'ABS: A Low-Cost Adaptive Controller for Prefetching in a Banked Shared Last-Level Cache'
  year: 2012
notes:
  - The paper ran 30 random mixes of SPEC CPU2006 for 1,000 M cycles each, and five PARSEC and SPLASH-2 programs.
  - ABS keeps its epoch. HPAC's interval is an eighth of the paper's, as are its thresholds on counts.
  - Stand-alone runs use degree 16 throughout; for its streams the paper took their top level.

machine: abs
fastForward: roi
baseline: fixed
alone: fixed
level: llc
variants:
  fixed: { llc.prefetcher: sequential-tagged, llc.throttle: none }
  abs: { llc.prefetcher: sequential-tagged, llc.throttle: abs }
columns: [harmonicSpeedup, weightedSpeedup, fairness, busUse, accuracy, oneRunCoverage, lateness]

experiments:
  eight-cores:
    set: { llc.prefetchInWarmup: false }
    workloads: [mix8-1, memory-mix8-1, memory-mix8-2]
    variants:
      fixed: { llc.prefetcher: sequential-tagged, llc.throttle: none }
      abs: { llc.prefetcher: sequential-tagged, llc.throttle: abs }
      abs-forced: { llc.prefetcher: sequential-tagged, llc.throttle: abs, llc.throttle.forceDown: true }
    warmup: 200k
    cycles: 3M
    quick: { workloads: [memory-mix: '2*triad:size=256KiB'], warmup: 500, cycles: 70k }
  streams:
    set: { llc.prefetchInWarmup: false }
    workloads: [mix8-1, memory-mix8-1]
    warmup: 200k
    cycles: 3M
    quick: { workloads: [memory-mix: '2*triad:size=256KiB'], warmup: 500, cycles: 70k }
    variants:
      fixed: { llc.prefetcher: sequential-tagged, llc.throttle: none }
      abs: { llc.prefetcher: stream, llc.throttle: abs, llc.throttle.accuracy: 0.3 }
      hpac:
        llc.prefetcher: stream
        llc.throttle: hpac
        llc.throttle.interval: 1024
        llc.throttle.pollution: 11
        llc.throttle.bandwidthUsed: 6250
        llc.throttle.bandwidthNeededByOthers: 9375
  sixteen-cores:
    set: { llc.prefetchInWarmup: false, cores: 16, memory.channels: 2 }
    workloads: [mix16-1]
    warmup: 100k
    cycles: 3M
    quick: { workloads: ['2*triad:size=256KiB'], warmup: 500, cycles: 10k }
  large-llc:
    set: { llc.prefetchInWarmup: false, llc.size: 8MiB }
    workloads: [mix8-1]
    warmup: 400k
    cycles: 3M
    quick: { workloads: ['2*triad:size=256KiB'], warmup: 500, cycles: 10k }
  parallel:
    workloads:
      - triad: triad-parallel:size=6MiB:repeats=1
      - stencil: stencil-parallel:size=6MiB:repeats=1
      - spmv: spmv-parallel:size=6MiB:repeats=1
      - bfs: bfs-parallel:size=6MiB:repeats=1
      - hash-join: hash-join-parallel:size=6MiB:repeats=1
    columns: [speedup, busUse, accuracy]
    quick: { workloads: ['triad-parallel:size=64KiB:repeats=1'] }

claims:
  - text: ABS has a higher harmonic speedup than fixed degree 16
    ratio: harmonicSpeedup[abs] / harmonicSpeedup[fixed]
    paper: 1.27
  - text: It has a higher weighted speedup
    ratio: weightedSpeedup[abs] / weightedSpeedup[fixed]
    paper: 1.22
  - text: It is fairer
    ratio: fairness[abs] / fairness[fixed]
    paper: 1.11
  - text: It uses less bandwidth
    ratio: busUse[abs] / busUse[fixed]
    paper: 0.86
  - text: On mixes of memory-bound programs it is both faster and lighter on bandwidth
    holds: >-
      harmonicSpeedup[abs @ memory-*] > harmonicSpeedup[fixed @ memory-*]
      and busUse[abs @ memory-*] < busUse[fixed @ memory-*]
  - text: So it is if low accuracy forces a level down (the other reading of the paper)
    holds: >-
      harmonicSpeedup[abs-forced @ memory-*] > harmonicSpeedup[fixed @ memory-*]
      and busUse[abs-forced @ memory-*] < busUse[fixed @ memory-*]
  - text: Bandwidth is lowest without prefetching and highest at degree 16
    holds: busUse[none] < busUse[abs] < busUse[fixed]
    paper: 40%, 70%, 85%
  - text: ABS has a higher harmonic speedup than no prefetching
    ratio: harmonicSpeedup[abs] / harmonicSpeedup[none]
    paper: 1.35
  - text: Degree 16 hardly has
    ratio: harmonicSpeedup[fixed] / harmonicSpeedup[none]
    paper: 1.04
  - text: ABS is more accurate than degree 16
    holds: accuracy[abs] > accuracy[fixed]
  - text: On streams, ABS has a higher harmonic speedup than HPAC
    ratio: harmonicSpeedup[streams/abs] / harmonicSpeedup[streams/hpac]
    paper: 1.14
  - text: On streams, it has a higher weighted speedup than HPAC
    ratio: weightedSpeedup[streams/abs] / weightedSpeedup[streams/hpac]
    paper: 1.08
  - text: On streams, it is fairer than HPAC
    ratio: fairness[streams/abs] / fairness[streams/hpac]
    paper: 1.4
  - text: On streams, it uses more bandwidth than HPAC
    ratio: busUse[streams/abs] / busUse[streams/hpac]
    paper: 1.24
  - text: With 16 cores, ABS has a higher harmonic speedup than degree 16
    ratio: harmonicSpeedup[sixteen-cores/abs] / harmonicSpeedup[sixteen-cores/fixed]
    paper: 1.27
  - text: With 16 cores, it uses less bandwidth
    ratio: busUse[sixteen-cores/abs] / busUse[sixteen-cores/fixed]
    paper: 0.73
  - text: With 8 MB, ABS has a higher harmonic speedup than degree 16
    ratio: harmonicSpeedup[large-llc/abs] / harmonicSpeedup[large-llc/fixed]
    paper: 1.24
  - text: ABS is faster than degree 16 on at least four of five parallel programs
    holds: count(speedup[parallel/abs] > 1) >= 4
