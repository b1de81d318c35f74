format: 1
summary: IPU/LTB against EChen+, and its threshold, K and N
paper:
  author: C. Reid Harmon Jr., Bill Appelbe and Raja Das
  title: 'IPU/LTB: A Method for Reducing Effective Memory Latency'
  year: 1997
notes:
  - >-
    The paper ran four integer and four floating-point programs of SPEC95, whole. The code kernels stand for
    the large integer ones, with interpreter for li, and four strided kernels for the floating-point ones.
  - >-
    Recovery is 1 - the cycles lost with prefetching / those lost without. An aggregate is taken to be that
    of the sums over programs, and the paper's "20% to 27% higher" to be in points.
  - The paper tries 64 thresholds and 16 pairs of K and N, and this study four of each.

machine: ipu-ltb
level: l1i
columns: [speedup, l1i.coverage, l1i.accuracy, l1i.lateness, l1d.coverage, l1d.accuracy, l1d.lateness]

experiments:
  rivals:
    workloads:
      - code-kernels
      - stencil: 'stencil:size=2MiB'
      - triad: 'triad:size=2MiB'
      - back-solve: 'back-solve:size=2MiB'
      - particles: 'particles:size=2MiB'
    fastForward: roi
    warmup: 200k
    instructions: 400k
    variants:
      ipu-ltb: {}
      ipu: { l1i.prefetcher.ltb: false }
      echen-60: { l1i.prefetcher: echen, l1i.prefetcher.distance: 60 }
      echen-plus-30: { l1i.prefetcher: echen-plus, l1i.prefetcher.distance: 30 }
      echen-plus-60: { l1i.prefetcher: echen-plus, l1i.prefetcher.distance: 60 }
      echen-plus-90: { l1i.prefetcher: echen-plus, l1i.prefetcher.distance: 90 }
      echen-plus-120: { l1i.prefetcher: echen-plus, l1i.prefetcher.distance: 120 }
    quick:
      workloads: [interpreter: 'interpreter:code=2']
      variants: [ipu-ltb, ipu, echen-plus-60]
      warmup: 0
      instructions: 5k
  thresholds:
    workloads: [code-kernels]
    fastForward: roi
    warmup: 200k
    instructions: 400k
    variants:
      t32: { l1i.prefetcher.ltb: false, l1i.prefetcher.threshold: 32 }
      t224: { l1i.prefetcher.ltb: false, l1i.prefetcher.threshold: 224 }
      t448: { l1i.prefetcher.ltb: false, l1i.prefetcher.threshold: 448 }
      t2048: { l1i.prefetcher.ltb: false, l1i.prefetcher.threshold: 2048 }
    quick: { workloads: ['interpreter:code=2'], variants: [t32], warmup: 0, instructions: 5k }
  strides:
    workloads:
      - code-kernels
      - stencil: 'stencil:size=2MiB'
      - triad: 'triad:size=2MiB'
      - back-solve: 'back-solve:size=2MiB'
      - particles: 'particles:size=2MiB'
    fastForward: roi
    warmup: 200k
    instructions: 400k
    variants:
      k0-n2: { l1i.prefetcher.minStrides: 0, l1i.prefetcher.distance: 2 }
      k3-n2: { l1i.prefetcher.minStrides: 3, l1i.prefetcher.distance: 2 }
      k1-n1: { l1i.prefetcher.minStrides: 1, l1i.prefetcher.distance: 1 }
      k1-n3: { l1i.prefetcher.minStrides: 1, l1i.prefetcher.distance: 3 }
    quick: { workloads: ['triad:size=128KiB'], variants: [k1-n1], warmup: 0, instructions: 5k }
  small:
    workloads:
      - stencil: 'stencil:size=64KiB:repeats=1'
      - triad: 'triad:size=64KiB:repeats=1'
      - back-solve: 'back-solve:size=64KiB:repeats=1'
      - particles: 'particles:size=64KiB:repeats=1'
    variants:
      ipu: { l1i.prefetcher.ltb: false }
    quick: { workloads: ['triad:size=4KiB:repeats=1'] }

claims:
  - text: IPU/LTB recovers most of the cycles that fetches and reads lose
    difference: >-
      1 - sum(core0.l1i.lostCycles[ipu-ltb] + core0.l1d.lostCycles[ipu-ltb]) / sum(core0.l1i.lostCycles[none]
      + core0.l1d.lostCycles[none])
    paper: 72%
  - text: It speeds programs up
    difference: mean(gain[ipu-ltb])
    paper: 8%
  - text: It loses fewer cycles than EChen+ on every program, at every look-ahead
    holds: >-
      max((core0.l1i.lostCycles[ipu-ltb] + core0.l1d.lostCycles[ipu-ltb]) /
      min(core0.l1i.lostCycles[echen-plus-30] + core0.l1d.lostCycles[echen-plus-30],
      core0.l1i.lostCycles[echen-plus-60] + core0.l1d.lostCycles[echen-plus-60],
      core0.l1i.lostCycles[echen-plus-90] + core0.l1d.lostCycles[echen-plus-90],
      core0.l1i.lostCycles[echen-plus-120] + core0.l1d.lostCycles[echen-plus-120])) < 1
  - text: Its aggregate recovery is higher than that of the best EChen+
    difference: >-
      (min(sum(core0.l1i.lostCycles[echen-plus-30] + core0.l1d.lostCycles[echen-plus-30]),
      sum(core0.l1i.lostCycles[echen-plus-60] + core0.l1d.lostCycles[echen-plus-60]),
      sum(core0.l1i.lostCycles[echen-plus-90] + core0.l1d.lostCycles[echen-plus-90]),
      sum(core0.l1i.lostCycles[echen-plus-120] + core0.l1d.lostCycles[echen-plus-120])) -
      sum(core0.l1i.lostCycles[ipu-ltb] + core0.l1d.lostCycles[ipu-ltb])) / sum(core0.l1i.lostCycles[none] +
      core0.l1d.lostCycles[none])
    paper: 20%
  - text: The LTB recovers over half of the cycles that reads lose, on every program
    holds: max(core0.l1d.lostCycles[ipu-ltb] / core0.l1d.lostCycles[none]) < 50%
  - text: The LTB takes a little from the recovery of fetches, here read as under 5 points
    holds: >-
      0 < (sum(core0.l1i.lostCycles[ipu-ltb]) - sum(core0.l1i.lostCycles[ipu])) /
      sum(core0.l1i.lostCycles[none]) < 5%
  - text: On small programs the IPU recovers at least 90% of the cycles that fetches lose
    holds: max(core0.l1i.lostCycles[small/ipu] / core0.l1i.lostCycles[small/none]) <= 10%
    paper: 90% to 96%
  - text: On an interpreter the IPU is worse than no prefetching
    holds: core0.l1i.lostCycles[ipu @ interpreter] > core0.l1i.lostCycles[none @ interpreter]
  - text: A threshold of 448 is better than a very low or a very high one
    holds: >-
      sum(core0.l1i.lostCycles[thresholds/t448]) < min(sum(core0.l1i.lostCycles[thresholds/t32]),
      sum(core0.l1i.lostCycles[thresholds/t2048]))
  - text: Recovery is level from 224 to 448, here read as within 5 points
    holds: >-
      abs(sum(core0.l1i.lostCycles[thresholds/t224]) - sum(core0.l1i.lostCycles[thresholds/t448])) /
      sum(core0.l1i.lostCycles[thresholds/none]) < 5%
  - text: On some large program a threshold of 2,048 is worse than no prefetching
    holds: max(core0.l1i.lostCycles[thresholds/t2048] / core0.l1i.lostCycles[thresholds/none]) > 1
  - text: K has little effect, here read as under 5 points
    holds: >-
      abs(sum(core0.l1i.lostCycles[strides/k3-n2] + core0.l1d.lostCycles[strides/k3-n2]) -
      sum(core0.l1i.lostCycles[strides/k0-n2] + core0.l1d.lostCycles[strides/k0-n2])) /
      sum(core0.l1i.lostCycles[strides/none] + core0.l1d.lostCycles[strides/none]) < 5%
  - text: N has little effect once it is above 0, likewise
    holds: >-
      abs(sum(core0.l1i.lostCycles[strides/k1-n3] + core0.l1d.lostCycles[strides/k1-n3]) -
      sum(core0.l1i.lostCycles[strides/k1-n1] + core0.l1d.lostCycles[strides/k1-n1])) /
      sum(core0.l1i.lostCycles[strides/none] + core0.l1d.lostCycles[strides/none]) < 5%
