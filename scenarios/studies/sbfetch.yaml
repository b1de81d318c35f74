format: 1
summary: SB-Fetch against stride, SMS, best-offset and B-Fetch on threads that synchronise
paper:
  author: L. AlBarakat, P. Gratz and D. Jiménez
  title: 'SB-Fetch: Synchronization Aware Hardware Prefetching for Chip Multiprocessors'
  year: 2020
notes:
  - The paper ran 16 PARSEC, Rodinia and Parboil programs with their kernel. The bundled workloads are four kernels, timed over their region.
  - The paper's runs included the operating system's spin locks, so two of the kernels also run with spinning waits.
  - Best-offset is at the L2, as in its contest entry. The other prefetchers are at the L1D.

machine: sbfetch
fastForward: roi
columns: [speedup, usefulCoverage, accuracy, invalidated]
quick: { workloads: [pipeline: 'locked-pipeline:size=16KiB'], variants: [sbfetch] }

experiments:
  four-cores:
    workloads:
      - pipeline: locked-pipeline:size=1MiB
      - grid: locked-grid:size=1MiB
      - phases: layer-phases:size=1MiB
      - exchange: buffer-exchange:size=1MiB
      - pipeline-spin: locked-pipeline:size=512KiB:lock=spin
      - phases-spin: layer-phases:size=1MiB:lock=spin
    variants:
      stride: { l1d.prefetcher: stride }
      sms: { l1d.prefetcher: sms }
      best-offset: { l1d.prefetcher: none, l2.prefetcher: best-offset }
      bfetch: { l1d.prefetcher: bfetch }
      bypass-only: { l1d.prefetcher.invalidationFilter: false }
      filter-only: { l1d.prefetcher.lockBypass: false }
      sbfetch: {}
    quick: { variants: [bfetch, sbfetch] }
  eight-cores:
    set: { cores: 8, llc.size: 8MiB }
    workloads:
      - pipeline: locked-pipeline:size=1MiB
      - grid: locked-grid:size=1MiB
      - phases: layer-phases:size=1MiB
      - exchange: buffer-exchange:size=1MiB
    variants:
      stride: { l1d.prefetcher: stride }
      sms: { l1d.prefetcher: sms }
      best-offset: { l1d.prefetcher: none, l2.prefetcher: best-offset }
      bfetch: { l1d.prefetcher: bfetch }
      sbfetch: {}
  sensitivity:
    workloads:
      - pipeline: locked-pipeline:size=1MiB
      - exchange: buffer-exchange:size=1MiB
    variants:
      sbfetch: {}
      confidence-50: { l1d.prefetcher.confidence: 0.5 }
      confidence-90: { l1d.prefetcher.confidence: 0.9 }
      small-tables: { l1d.prefetcher.syncEntries: 32, l1d.prefetcher.invalidationEntries: 256 }

claims:
  - text: SB-Fetch is faster than no prefetching on four cores
    ratio: speedup[sbfetch]
    paper: 1.123
  - text: SB-Fetch is faster than no prefetching on eight cores
    ratio: speedup[eight-cores/sbfetch]
    paper: 1.16
  - text: Best-offset is faster than no prefetching
    ratio: speedup[best-offset]
    paper: 1.081
  - text: SB-Fetch is faster than best-offset
    difference: speedup[sbfetch] - speedup[best-offset]
    paper: 4.2%
  - text: SB-Fetch is faster than SMS and stride
    holds: speedup[sbfetch] > max(speedup[sms], speedup[stride])
  - text: SB-Fetch is faster than B-Fetch
    holds: speedup[sbfetch] > speedup[bfetch]
  - text: SB-Fetch speeds up every program
    holds: min(speedup[sbfetch]) > 1
  - text: B-Fetch slows some programs down
    holds: min(speedup[bfetch]) < 1
  - text: The lock bypass alone improves on B-Fetch
    holds: speedup[bypass-only] > speedup[bfetch]
  - text: The invalidation filter alone improves on B-Fetch
    holds: speedup[filter-only] > speedup[bfetch]
  - text: The filter helps most where B-Fetch does worst
    holds: correlation(speedup[bfetch], speedup[filter-only] / speedup[bfetch]) < 0
  - text: SB-Fetch has the smallest share of invalidated prefetches
    holds: >-
      invalidated[sbfetch] < min(invalidated[bfetch], invalidated[best-offset], invalidated[sms],
      invalidated[stride])
  - text: SB-Fetch's useful prefetches cover a third of the misses
    amount: geomean(usefulCoverage[sbfetch])
    paper: 35%
  - text: It covers more than best-offset
    holds: geomean(usefulCoverage[sbfetch]) > geomean(usefulCoverage[best-offset])
    paper: 35% against 23%
  - text: B-Fetch issues over twice as many useless prefetches as best-offset
    holds: core*.l1d.prefetch.useless[bfetch] > 2 * core*.l2.prefetch.useless[best-offset]
  - text: A confidence threshold of 0.75 is the best
    holds: >-
      speedup[sensitivity/sbfetch] > max(speedup[sensitivity/confidence-50], speedup[sensitivity/confidence-90])
  - text: A quarter of the two new tables costs under 1%
    holds: speedup[sensitivity/small-tables] > 0.99 * speedup[sensitivity/sbfetch]
    paper: highly insensitive
