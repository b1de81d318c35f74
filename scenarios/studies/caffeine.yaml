format: 1
summary: CAFFEINE against HPAC and ABS, on mixes of four and eight programs
paper:
  author: B. Panda and S. Balachandran
  title: 'CAFFEINE: A Utility-Driven Prefetcher Aggressiveness Engine for Multicores'
  year: 2015
notes:
  - The paper ran 100 and 64 mixes of SPEC CPU2000 and CPU2006, for 500 M instructions of each program.
  - Runs here last a fixed number of cycles, and the LLC is a quarter of the paper's, so that warm-up fills it.
  - The intervals of CAFFEINE and HPAC are an eighth of the paper's, as are HPAC's thresholds on counts. ABS keeps its epoch.

machine: caffeine
set: { llc.size: 2MiB }
fastForward: roi
warmup: 200k
cycles: 1500k
level: llc
columns: [harmonicSpeedup, weightedSpeedup, unfairness, bpki, busUse, accuracy]
variants:
  hpac:
    llc.prefetcher: stream
    llc.throttle: hpac
    llc.throttle.interval: 1024
    llc.throttle.pollution: 11
    llc.throttle.bandwidthUsed: 6250
    llc.throttle.bandwidthNeededByOthers: 9375
  caffeine: { llc.prefetcher: stream, llc.throttle: caffeine, llc.throttle.interval: 1024 }
quick: { workloads: ['2*triad:size=256KiB'], warmup: 500, cycles: 10k }

experiments:
  four-cores:
    workloads: [mix4-1, mix4-2, mix4-3, mix4-4]
    variants:
      unthrottled: { llc.prefetcher: stream, llc.throttle: none }
      hpac:
        llc.prefetcher: stream
        llc.throttle: hpac
        llc.throttle.interval: 1024
        llc.throttle.pollution: 11
        llc.throttle.bandwidthUsed: 6250
        llc.throttle.bandwidthNeededByOthers: 9375
      caffeine: { llc.prefetcher: stream, llc.throttle: caffeine, llc.throttle.interval: 1024 }
  eight-cores:
    set: { cores: 8, llc.size: 4MiB, llc.ways: 32, llc.mshrs: 128, memory.channels: 2 }
    workloads: [mix8-1]
  ampm:
    workloads: [mix4-1, mix4-2]
    variants:
      hpac:
        llc.prefetcher: ampm
        llc.throttle: hpac
        llc.throttle.interval: 1024
        llc.throttle.pollution: 11
        llc.throttle.bandwidthUsed: 6250
        llc.throttle.bandwidthNeededByOthers: 9375
      abs: { llc.prefetcher: ampm, llc.throttle: abs }
      caffeine: { llc.prefetcher: ampm, llc.throttle: caffeine, llc.throttle.interval: 1024 }
  ghb:
    workloads: [mix4-1, mix4-2]
    variants:
      hpac:
        llc.prefetcher: ghb
        llc.throttle: hpac
        llc.throttle.interval: 1024
        llc.throttle.pollution: 11
        llc.throttle.bandwidthUsed: 6250
        llc.throttle.bandwidthNeededByOthers: 9375
      caffeine: { llc.prefetcher: ghb, llc.throttle: caffeine, llc.throttle.interval: 1024 }
  plain-policies:
    set: { llc.replacement: ta-drrip, memory.scheduler: fr-fcfs }
    workloads: [mix4-1]

claims:
  - text: On four cores, CAFFEINE has a higher harmonic speedup than HPAC
    ratio: harmonicSpeedup[caffeine] / harmonicSpeedup[hpac]
    paper: 1.095
  - text: It has a higher weighted speedup
    ratio: weightedSpeedup[caffeine] / weightedSpeedup[hpac]
    paper: 1.036
  - text: It causes less traffic
    ratio: bpki[caffeine] / bpki[hpac]
    paper: 0.969
  - text: It is less unfair
    ratio: unfairness[caffeine] / unfairness[hpac]
    paper: 0.905
  - text: CAFFEINE has a higher harmonic speedup than no prefetching
    ratio: harmonicSpeedup[caffeine] / harmonicSpeedup[none]
    paper: 1.17
  - text: So has HPAC
    ratio: harmonicSpeedup[hpac] / harmonicSpeedup[none]
    paper: 1.07
  - text: HPAC does better than no throttling
    holds: harmonicSpeedup[hpac] > harmonicSpeedup[unthrottled]
  - text: Of the harm that CAFFEINE counts, waiting for banks is the largest part and waiting for the bus the least
    holds: >-
      llc.throttle.caffeine.bank.cycles[caffeine]
      > max(llc.throttle.caffeine.row.cycles[caffeine], llc.throttle.caffeine.pollution.cycles[caffeine])
      and llc.throttle.caffeine.bus.cycles[caffeine]
      < min(llc.throttle.caffeine.row.cycles[caffeine], llc.throttle.caffeine.pollution.cycles[caffeine])
  - text: On eight cores, CAFFEINE has a higher harmonic speedup than HPAC
    ratio: harmonicSpeedup[eight-cores/caffeine] / harmonicSpeedup[eight-cores/hpac]
    paper: 1.11
  - text: On eight cores, it has a higher harmonic speedup than no prefetching
    ratio: harmonicSpeedup[eight-cores/caffeine] / harmonicSpeedup[eight-cores/none]
    paper: 1.19
  - text: On eight cores, it causes less traffic than HPAC
    ratio: bpki[eight-cores/caffeine] / bpki[eight-cores/hpac]
    paper: 0.972
  - text: With AMPM, CAFFEINE beats ABS
    ratio: harmonicSpeedup[ampm/caffeine] / harmonicSpeedup[ampm/abs]
    paper: 1.078
  - text: With AMPM, it beats HPAC
    ratio: harmonicSpeedup[ampm/caffeine] / harmonicSpeedup[ampm/hpac]
    paper: 1.125
  - text: With GHB, it beats HPAC
    ratio: harmonicSpeedup[ghb/caffeine] / harmonicSpeedup[ghb/hpac]
    paper: 1.062
  - text: With TA-DRRIP and FR-FCFS, it beats HPAC
    ratio: harmonicSpeedup[plain-policies/caffeine] / harmonicSpeedup[plain-policies/hpac]
    paper: 1.132
