format: 1
summary: The thesis's B-Fetch against stride, with regions of 1, 5 and 9 lines
paper:
  author: Prabal Sharma
  title: A Branch Predictor Directed Data Cache Prefetcher for Out-of-Order and Multicore Processors
  year: 2013
notes:
  - >-
    The thesis ran 13 memory-intensive SPEC CPU2006 programs on Alpha. Its abstract gives the two gains for those,
    and its Section 5.2.5 for the boot of an operating system.
  - The array kernels stand for its loop codes, milc and libquantum, and bfs and tree-lookup for mcf.

machine: bfetch-thesis
workloads: [memory-kernels]
fastForward: roi
warmup: 100k
instructions: 300k
level: l1d
variants:
  bfetch-thesis: {}
  region-5: { l1d.prefetcher.regionLines: 5 }
  region-9: { l1d.prefetcher.regionLines: 9 }
  stride: { l1d.prefetcher: stride }
quick:
  workloads:
    - triad: triad:size=128KiB
    - particles: particles:size=128KiB
    - column-stats: column-stats:size=128KiB
    - stencil: stencil:size=128KiB
    - bfs: bfs:size=128KiB
    - tree-lookup: tree-lookup:size=128KiB
  warmup: 0
  instructions: 3k

claims:
  - text: B-Fetch is faster than no prefetching
    ratio: speedup[bfetch-thesis]
    paper: 1.056
  - text: Stride is faster than no prefetching
    ratio: speedup[stride]
    paper: 1.064
  - text: Stride is ahead of B-Fetch
    holds: speedup[stride] > speedup[bfetch-thesis]
    paper: by 0.8%
  - text: Regions of 5 and 9 lines are slower than one line
    holds: speedup[bfetch-thesis] > max(speedup[region-5], speedup[region-9])
  - text: Larger regions issue more prefetches
    holds: issuedPki[region-9] > issuedPki[region-5] > issuedPki[bfetch-thesis]
  - text: Most prefetches with regions are useless
    holds: >-
      sum(core0.l1d.prefetch.useless[region-5]) > sum(core0.l1d.prefetch.issued[region-5]) / 2 and
      sum(core0.l1d.prefetch.useless[region-9]) > sum(core0.l1d.prefetch.issued[region-9]) / 2
  - text: In loop codes most blocks are found at depth 12
    holds: >-
      mean(core0.l1d.prefetcher.bfetch-thesis.depth.12[bfetch-thesis @ triad|particles|column-stats|stencil] /
      core0.l1d.prefetcher.bfetch-thesis.depth.*[bfetch-thesis]) > 0.5
  - text: In irregular codes most are found at lesser depths
    holds: >-
      mean(core0.l1d.prefetcher.bfetch-thesis.depth.12[bfetch-thesis @ bfs|tree-lookup] /
      core0.l1d.prefetcher.bfetch-thesis.depth.*[bfetch-thesis]) < 0.5
  - text: The generate deque seldom stops the walk
    holds: >-
      mean(core0.l1d.prefetcher.bfetch-thesis.walkCycles.dequeFull[bfetch-thesis] /
      core0.l1d.prefetcher.bfetch-thesis.walkCycles.*[bfetch-thesis]) < 5%
  - text: The walk advances in a tenth of all cycles
    amount: >-
      mean(core0.l1d.prefetcher.bfetch-thesis.walkCycles.advancing[bfetch-thesis] /
      core0.l1d.prefetcher.bfetch-thesis.walkCycles.*[bfetch-thesis])
    paper: 10%
  - text: Hit rate of the branch trace cache
    amount: >-
      mean(core0.l1d.prefetcher.bfetch-thesis.traceCache.hits[bfetch-thesis] /
      core0.l1d.prefetcher.bfetch-thesis.traceCache.lookups[bfetch-thesis])
    paper: 60%
  - text: Hit rate of the memory history table
    amount: >-
      mean(core0.l1d.prefetcher.bfetch-thesis.history.hits[bfetch-thesis] /
      core0.l1d.prefetcher.bfetch-thesis.history.lookups[bfetch-thesis])
    paper: 70%
  - text: Blocks that give at most four addresses
    amount: >-
      mean((core0.l1d.prefetcher.bfetch-thesis.addressesPerBlock.1[bfetch-thesis] +
      core0.l1d.prefetcher.bfetch-thesis.addressesPerBlock.2[bfetch-thesis] +
      core0.l1d.prefetcher.bfetch-thesis.addressesPerBlock.3[bfetch-thesis] +
      core0.l1d.prefetcher.bfetch-thesis.addressesPerBlock.4[bfetch-thesis]) /
      core0.l1d.prefetcher.bfetch-thesis.addressesPerBlock.*[bfetch-thesis])
    paper: 90%
  - text: Time in which no MSHR is busy
    amount: >-
      mean(core0.l1d.prefetcher.bfetch-thesis.mshrCycles.0[bfetch-thesis] /
      core0.l1d.prefetcher.bfetch-thesis.mshrCycles.*[bfetch-thesis])
    paper: 40%
