format: 1
summary: The extended buffer-referred prefetcher against its original, PPF, SPP, Berti and Best-Offset at the L2
paper:
  author: Jinhyun So and Mi Lu
  title: Extended Buffer-referred Prefetching to Leverage Prefetch Coverage
  year: 2022
notes:
  - >-
    The paper ran memory-intensive SPEC programs for 200 M instructions each; its figures here are those for
    CPU2006, except where a claim says 2017. The ten memory kernels take their place.
  - As in the paper's tables, the mixes take the programs four at a time in alphabetical order.
  - A lead is a difference of speedups. The ablations and the two-level case use every second kernel.

machine: buffer-referred
fastForward: roi
warmup: 150k
instructions: 200k
level: l2
alone: false
columns: [speedup, usefulCoverage, accuracyRatio, lateness, traffic, storageBits]
variants:
  extended: {}
  original: { l2.prefetcher.useIncomplete: false, l2.prefetcher.onTheFly: false }
  ppf: { l2.prefetcher: ppf }
  spp: { l2.prefetcher: spp }
  berti: { l2.prefetcher: berti }
  best-offset: { l2.prefetcher: best-offset }
quick: { workloads: ['triad:size=1MiB'], warmup: 0, instructions: 10k }

experiments:
  one-core:
    workloads: [memory-kernels]
  ablations:
    workloads: [back-solve, column-stats, particles, spmv, tree-lookup]
    variants:
      extended: {}
      original: { l2.prefetcher.useIncomplete: false, l2.prefetcher.onTheFly: false }
      no-on-the-fly: { l2.prefetcher.onTheFly: false }
      refer-0: { l2.prefetcher.referredPages: 0 }
      refer-16: { l2.prefetcher.referredPages: 16 }
      refer-256: { l2.prefetcher.referredPages: 256 }
      addresses-0: { l2.prefetcher.addresses: 0 }
      addresses-12: { l2.prefetcher.addresses: 12 }
    quick: { variants: [refer-0] }
  two-level:
    workloads: [back-solve, column-stats, particles, spmv, tree-lookup]
    variants:
      ipcp-l1: { l1d.prefetcher: ipcp, l2.prefetcher: none }
      ipcp: { l1d.prefetcher: ipcp, l2.prefetcher: ipcp }
      extended: { l1d.prefetcher: ipcp }
      ppf: { l1d.prefetcher: ipcp, l2.prefetcher: ppf }
    quick: { variants: [extended] }
  four-cores:
    set: { cores: 4, llc.size: 8MiB, memory.channels: 2, memory.rows: 4096 }
    warmup: 10k
    instructions: 25k
    workloads:
      - mix0: back-solve+bfs+column-stats+hash-join
      - mix1: particles+pointer-chase+spmv+stencil
    variants:
      extended: {}
      original: { l2.prefetcher.useIncomplete: false, l2.prefetcher.onTheFly: false }
      spp: { l2.prefetcher: spp }
      berti: { l2.prefetcher: berti }
      ipcp: { l1d.prefetcher: ipcp, l2.prefetcher: ipcp }
      ipcp-extended: { l1d.prefetcher: ipcp }
    quick: { workloads: [mix0: '4*triad:size=1MiB'], variants: [extended], instructions: 5k }

claims:
  - text: The extended prefetcher is faster than no prefetching
    ratio: speedup[extended]
    paper: 1.257
  - text: It leads the original
    difference: speedup[extended] - speedup[original]
    paper: 2.5%
  - text: It leads PPF
    difference: speedup[extended] - speedup[ppf]
    paper: 2.9%
  - text: It leads SPP
    difference: speedup[extended] - speedup[spp]
    paper: 6.7%
  - text: It leads Berti
    difference: speedup[extended] - speedup[berti]
    paper: 8.9%
  - text: It leads Best-Offset
    difference: speedup[extended] - speedup[best-offset]
    paper: 15.3%
  - text: It has the widest coverage
    holds: >-
      usefulCoverage[extended] > max(usefulCoverage[original], usefulCoverage[ppf], usefulCoverage[spp],
      usefulCoverage[berti], usefulCoverage[best-offset])
  - text: It has the lowest accuracy ratio
    holds: >-
      accuracyRatio[extended] < min(accuracyRatio[original], accuracyRatio[ppf], accuracyRatio[spp],
      accuracyRatio[berti], accuracyRatio[best-offset])
  - text: Using tables in training at least doubles coverage
    holds: usefulCoverage[ablations/no-on-the-fly] >= 2 * usefulCoverage[ablations/original]
    paper: 2 to 15 times
  - text: Using tables while they are built adds speed
    ratio: speedup[ablations/extended] / speedup[ablations/no-on-the-fly]
    paper: 1.013
  - text: Referring to 16 pages adds speed
    ratio: speedup[ablations/refer-16] / speedup[ablations/refer-0]
    paper: 1.06
  - text: Referring to 16 pages adds coverage
    ratio: usefulCoverage[ablations/refer-16] / usefulCoverage[ablations/refer-0]
    paper: 1.39
  - text: Referring to 16 pages lowers the accuracy ratio
    ratio: accuracyRatio[ablations/refer-16] / accuracyRatio[ablations/refer-0]
    paper: 0.6
  - text: Referring to 256 pages costs speed
    ratio: speedup[ablations/refer-256] / speedup[ablations/extended]
    paper: 0.961
  - text: An address buffer of 12 entries adds speed
    ratio: speedup[ablations/addresses-12] / speedup[ablations/addresses-0]
    paper: 1.037
  - text: An address buffer of 12 entries adds coverage
    ratio: usefulCoverage[ablations/addresses-12] / usefulCoverage[ablations/addresses-0]
    paper: 1.76
  - text: IPCP at the L1 alone is faster than no prefetching
    ratio: speedup[two-level/ipcp-l1]
    paper: 1.178
  - text: Under IPCP at the L1 it leads PPF
    difference: speedup[two-level/extended] - speedup[two-level/ppf]
    paper: 1.2%
  - text: Under IPCP at the L1 it leads IPCP at both levels
    holds: speedup[two-level/extended] > speedup[two-level/ipcp]
  - text: On four cores it is faster than no prefetching
    ratio: speedup[four-cores/extended]
    paper: 1.206
  - text: On four cores it leads the original
    difference: speedup[four-cores/extended] - speedup[four-cores/original]
    paper: 3.8%
  - text: On four cores it leads Berti
    difference: speedup[four-cores/extended] - speedup[four-cores/berti]
    paper: 1%
  - text: On four cores it leads SPP (2017)
    difference: speedup[four-cores/extended] - speedup[four-cores/spp]
    paper: 2.1%
  - text: On four cores IPCP at both levels leads it (2017)
    difference: speedup[four-cores/ipcp] - speedup[four-cores/ipcp-extended]
    paper: 2.6%
