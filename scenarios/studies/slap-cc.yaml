format: 1
summary: SLAP-CC against SPP and Best-Offset on a compressed L2, with flat thresholds as controls
paper:
  {
    author: Laith Mohammad AlBarakat,
    title: Speculative Techniques for Memory Hierarchy Management,
    year: 2021,
  }
notes:
  - The dissertation's chapter 4 ran SPEC CPU2017. It gives no thresholds, so those of slap-cc are ours.
  - The baseline, none, is the compressed L2 without prefetching. The variant plain has neither.
  - >-
    In the experiment kernels, the memory-intensive ones have four times the LLC's size. In near-l2 and the
    sweep of the LLC's latency, data is one and a half times the L2's size.
  - The flat thresholds are not the dissertation's. 50 is the mean of the table, and 10 its lowest entry.

machine: slap-cc
set: { l2.countLiveness: true }
fastForward: roi
warmup: 400k
instructions: 400k
level: l2
columns: [speedup, coverage, accuracy, mpki, compressionRatio, cacheEfficiency]
variants:
  slap-cc: {}
  spp: { l2.prefetcher: spp }
quick: { workloads: ['spmv:size=64KiB'], variants: [slap-cc], warmup: 0, instructions: 5k }

experiments:
  kernels:
    workloads:
      - triad:size=8MiB
      - particles:size=8MiB
      - column-stats:size=8MiB
      - back-solve:size=8MiB
      - stencil:size=8MiB
      - spmv:size=8MiB
      - bfs:size=8MiB
      - hash-join:size=8MiB
      - pointer-chase:size=8MiB
      - tree-lookup:size=8MiB
      - knapsack
      - anneal
    variants:
      slap-cc: {}
      spp: { l2.prefetcher: spp }
      best-offset: { l2.prefetcher: best-offset }
      flat-50: { l2.prefetcher.fillThresholds: [50] }
      flat-10: { l2.prefetcher.fillThresholds: [10] }
      plain: { l2.prefetcher: none, l2.compression: none }
      plain-spp: { l2.prefetcher: spp, l2.compression: none }
    quick: { variants: [slap-cc, plain] }
  near-l2:
    workloads:
      - stencil:size=384KiB
      - spmv:size=384KiB
      - bfs:size=384KiB
      - hash-join:size=384KiB
      - knapsack:size=384KiB
      - anneal:size=384KiB
    variants:
      slap-cc: {}
      spp: { l2.prefetcher: spp }
      flat-50: { l2.prefetcher.fillThresholds: [50] }
      plain: { l2.prefetcher: none, l2.compression: none }
      doubled: { l2.prefetcher: none, l2.compression: none, l2.size: 512KiB, l2.ways: 16 }
    quick: { variants: [slap-cc, doubled] }
  llc-35:
    set: { llc.latency: 35 }
    workloads:
      - stencil:size=384KiB
      - spmv:size=384KiB
      - bfs:size=384KiB
      - hash-join:size=384KiB
      - knapsack:size=384KiB
      - anneal:size=384KiB
  llc-50:
    set: { llc.latency: 50 }
    workloads:
      - stencil:size=384KiB
      - spmv:size=384KiB
      - bfs:size=384KiB
      - hash-join:size=384KiB
      - knapsack:size=384KiB
      - anneal:size=384KiB

claims:
  - text: SLAP-CC speeds up a compressed L2
    ratio: speedup[slap-cc]
    paper: 1.18
  - text: SPP speeds up a compressed L2
    ratio: speedup[spp]
    paper: 1.11
  - text: SLAP-CC is faster than SPP on a compressed L2
    ratio: speedup[slap-cc] / speedup[spp]
    paper: 1.063
  - text: SLAP-CC is faster than Best-Offset on a compressed L2
    holds: speedup[slap-cc] > speedup[best-offset]
  - text: Compression alone speeds up a plain L2
    ratio: 1 / speedup[plain]
    paper: 1.05
  - text: SPP alone speeds up a plain L2
    ratio: speedup[plain-spp] / speedup[plain]
    paper: 1.13
  - text: SLAP-CC is never slower than compression alone
    holds: min(speedup[slap-cc]) >= 1
  - text: SLAP-CC covers at least as many misses as SPP on every program
    holds: min(coverage[slap-cc] - coverage[spp]) >= 0
  - text: Compression raises the L2's capacity by half
    ratio: mean(compressionRatio[none])
    paper: 1.5
  - text: Lines of a plain L2 are dead for much of their stay
    amount: 1 - cacheEfficiency[plain]
    paper: 41%
  - text: Compression adds to the dead time
    difference: cacheEfficiency[plain] - cacheEfficiency[none]
    paper: 11%
  - text: SLAP-CC wins some of that efficiency back
    difference: cacheEfficiency[slap-cc] - cacheEfficiency[none]
    paper: 4%
  - text: In an L2 of twice the ways, the older eight get fewer hits than the younger eight
    holds: >-
      core0.l2.liveness.hits.position9[near-l2/doubled] + core0.l2.liveness.hits.position1*[near-l2/doubled]
      - core0.l2.liveness.hits.position1[near-l2/doubled] < core0.l2.liveness.hits.*[near-l2/doubled] / 2
  - text: The lead over SPP is greater where the data is a little larger than the L2
    holds: speedup[near-l2/slap-cc] / speedup[near-l2/spp] > speedup[slap-cc] / speedup[spp]
  - text: Thresholds by set beat a flat one at their mean
    holds: speedup[slap-cc] > speedup[flat-50] and speedup[near-l2/slap-cc] > speedup[near-l2/flat-50]
  - text: An LLC of 35 cycles in place of 50 takes a little from SLAP-CC's speedup
    difference: speedup[llc-50/slap-cc] - speedup[llc-35/slap-cc]
    paper: 1.5%
  - text: SLAP-CC leads SPP at both latencies
    holds: speedup[llc-35/slap-cc] > speedup[llc-35/spp] and speedup[llc-50/slap-cc] > speedup[llc-50/spp]
