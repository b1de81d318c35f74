format: 1
summary: Hard-load scheduling with and without SPP, under the bound of a perfect L2
paper:
  author: Laith Mohammad AlBarakat
  title: Speculative Techniques for Memory Hierarchy Management
  year: 2021
notes:
  - The paper ran all 20 SPEC CPU2017 programs, for 1 B instructions each. The twelve kernels take their place.
  - It does not say whether its run with hard-load scheduling also had SPP, so both readings are claims here.

machine: hls
fastForward: roi
warmup: 200k
instructions: 500k
level: l2
baseline: none
workloads: [kernels]
variants:
  none: { core.select: oldest, l2.prefetcher: none }
  hls: { l2.prefetcher: none }
  spp: { core.select: oldest }
  spp-hls: {}
  perfect-l2: { core.select: oldest, l2.prefetcher: none, l2.perfect: true }
quick: { workloads: ['spmv:size=1MiB'], warmup: 0, instructions: 20k }

claims:
  - text: SPP is faster than no prefetching
    ratio: speedup[spp]
    paper: 1.13
  - text: Hard-load scheduling is faster than no prefetching, read as alone
    ratio: speedup[hls]
    paper: 1.16
  - text: The same, read as together with SPP
    ratio: speedup[spp-hls]
    paper: 1.16
  - text: What it then adds to SPP
    ratio: speedup[spp-hls] / speedup[spp]
    paper: 1.027
  - text: With it, SPP is no slower on average
    holds: speedup[spp-hls] >= speedup[spp]
  - text: With it, SPP is faster on every program
    holds: min(speedup[spp-hls] / speedup[spp]) > 1
  - text: A perfect L2 is faster than either
    holds: speedup[perfect-l2] > max(speedup[spp], speedup[spp-hls])
