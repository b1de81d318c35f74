format: 1
summary: Hybrid adaptive prefetching at L1D and L2, against fixed stride prefetchers and FDP
paper:
  author: S. Verma, D. M. Koppelman and L. Peng
  title: A Hybrid Adaptive Feedback Based Prefetcher
  year: 2009
notes:
  - A CPI improvement is read as the share of CPI saved, from the geometric mean.
  - The paper's subset is the programs that benefit from prefetching. Here that is a speedup above 1.1 from any variant.
  - The paper gives no one configuration for its means. Those here are for configuration 2, as its Figure 6 is labelled.
  - The warm-up leaves the L2 partly cold, which favours HAP's sequential fallback on anneal.

machine: hybrid-adaptive
workloads: [kernels]
fastForward: roi
warmup: 300k
instructions: 500k
columns: [speedup, l1d.accuracy, l1d.lateness, l1d.coverage, l2.coverage, traffic, storageBits]

variants:
  hap: {}
  stride-16-2:
    l1d.prefetcher: { policy: fixed, aggressiveness: 3, sequential: false }
    l2.prefetcher: { policy: fixed, aggressiveness: 3, sequential: false }
  stride-64-4:
    l1d.prefetcher: { policy: fixed, aggressiveness: 5, sequential: false }
    l2.prefetcher: { policy: fixed, aggressiveness: 5, sequential: false }
  fdp:
    l1d.prefetcher: { policy: fdp, sequential: false }
    l2.prefetcher: { policy: fdp, sequential: false }

experiments:
  limited: {}
  ample:
    set: { memory.interval: 0 }
  small:
    set: { l2.size: 512KiB }

quick:
  workloads: ['triad:size=1MiB']
  warmup: 5k
  instructions: 20k

claims:
  - text: HAP improves CPI over no prefetching, on all programs
    paper: 29%
    difference: 1 - 1 / speedup[hap]
  - text: HAP improves CPI over stride (16, 2), on all programs
    paper: 6%
    difference: 1 - speedup[stride-16-2] / speedup[hap]
  - text: HAP improves CPI over no prefetching, on the programs that benefit
    paper: 45%
    difference: >-
      1 - 1 / geomean(speedup[hap]
      where max(speedup[hap], speedup[stride-16-2], speedup[stride-64-4], speedup[fdp]) > 1.1)
  - text: HAP improves CPI over stride (16, 2), on the programs that benefit
    paper: 9%
    difference: >-
      1 - geomean(speedup[stride-16-2] / speedup[hap]
      where max(speedup[hap], speedup[stride-16-2], speedup[stride-64-4], speedup[fdp]) > 1.1)
  - text: Stride (64, 4) is better on average than stride (16, 2)
    holds: speedup[stride-64-4] > speedup[stride-16-2]
  - text: FDP is on average equivalent to stride (64, 4), taken as within 2%
    holds: abs(speedup[fdp] / speedup[stride-64-4] - 1) < 2%
  - text: HAP is the best of the four with ample bandwidth (configuration 1)
    holds: speedup[ample/hap] > max(speedup[ample/stride-16-2], speedup[ample/stride-64-4], speedup[ample/fdp])
  - text: HAP is the best of the four with limited bandwidth (configuration 2)
    holds: speedup[hap] > max(speedup[stride-16-2], speedup[stride-64-4], speedup[fdp])
  - text: HAP is the best of the four with limited bandwidth and a 512 KiB L2 (configuration 3)
    holds: speedup[small/hap] > max(speedup[small/stride-16-2], speedup[small/stride-64-4], speedup[small/fdp])
