format: 1
summary: Prefetching on a real-time memory tree, uncontrolled, in unused turns, and from an unconnected leaf
paper:
  author: Jamie Garside
  title: Real-Time Prefetching on Shared-Memory Multi-Core Systems
  year: 2015
notes:
  - The thesis gives no memory timings. Here a request takes 30 cycles, and memory takes one every 8.
  - Its generator reads 4096 lines, and ours 1024. Workloads are named by the pause; `skip` reads every second line.
  - Its programs are from TACLeBench. Ours are bundled kernels, with far more stores to write through.
  - Where it gives a range, the claim has the middle.
  - The static estimates of its chapter 6 are those of `fetchline wcet`.

machine: safe-prefetch
quick: { workloads: [p100: 'line-reader:lines=16:pause=100'] }

experiments:
  sixteen-cores:
    set: { cores: 16, interconnect.neighbours: none, interconnect.prefetcher: tree-prefetch }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p20: 'line-reader:lines=1024:pause=20'
      - p40: 'line-reader:lines=1024:pause=40'
      - p60: 'line-reader:lines=1024:pause=60'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      low: {}
      high: { interconnect.prefetcher.priority: high }
  root-0:
    set: { interconnect.placement: 0, interconnect.prefetcher: tree-prefetch }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
      - skip1: 'line-reader:lines=1024:pause=1:stride=2'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      low: {}
      own: { interconnect.prefetcher.priority: high, interconnect.prefetcher.leaves: 0 }
      all: { interconnect.prefetcher.priority: high }
  root-7:
    set: { interconnect.placement: 7, interconnect.prefetcher: tree-prefetch }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
      - skip1: 'line-reader:lines=1024:pause=1:stride=2'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      low: {}
      own: { interconnect.prefetcher.priority: high, interconnect.prefetcher.leaves: 7 }
      all: { interconnect.prefetcher.priority: high }
  slots-0:
    set: { interconnect.placement: 0 }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
      - skip1: 'line-reader:lines=1024:pause=1:stride=2'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      slots: {}
  slots-1:
    set: { interconnect.placement: 1 }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
      - skip1: 'line-reader:lines=1024:pause=1:stride=2'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      slots: {}
  slots-2:
    set: { interconnect.placement: 2 }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
      - skip1: 'line-reader:lines=1024:pause=1:stride=2'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      slots: {}
  slots-3:
    set: { interconnect.placement: 3 }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
      - skip1: 'line-reader:lines=1024:pause=1:stride=2'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      slots: {}
  slots-7:
    set: { interconnect.placement: 7 }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
      - skip1: 'line-reader:lines=1024:pause=1:stride=2'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      slots: {}
  slots-15:
    set: { interconnect.placement: 15 }
    workloads:
      - p1: 'line-reader:lines=1024:pause=1'
      - p100: 'line-reader:lines=1024:pause=100'
      - p200: 'line-reader:lines=1024:pause=200'
      - p300: 'line-reader:lines=1024:pause=300'
      - p400: 'line-reader:lines=1024:pause=400'
      - p500: 'line-reader:lines=1024:pause=500'
      - skip1: 'line-reader:lines=1024:pause=1:stride=2'
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      slots: {}
  programs:
    set: { interconnect.placement: 1 }
    workloads:
      [
        'triad:size=256KiB',
        'back-solve:size=256KiB',
        'stencil:size=256KiB',
        'spmv:size=256KiB',
        'tree-lookup:size=256KiB',
        interpreter,
        dispatcher,
        compiler-passes,
      ]
    fastForward: roi
    warmup: 5k
    instructions: 30k
    quick: { workloads: [dispatcher], warmup: 0, instructions: 300 }
    baseline: root-idle
    variants:
      root-idle: { interconnect.prefetcher: tree-prefetch, interconnect.prefetcher.active: false }
      own:
        {
          interconnect.prefetcher: tree-prefetch,
          interconnect.prefetcher.priority: high,
          interconnect.prefetcher.leaves: 1,
        }
      all: { interconnect.prefetcher: tree-prefetch, interconnect.prefetcher.priority: high }
      slots-idle: { interconnect.prefetcher.active: false }
      slots: {}
  code-1:
    set: { interconnect.placement: 1, interconnect.unconnected: 0, interconnect.prefetcher: wcet-prefetch }
    workloads: [interpreter, dispatcher, compiler-passes, 'triad:size=256KiB']
    fastForward: roi
    warmup: 5k
    instructions: 30k
    quick: { workloads: [dispatcher], warmup: 0, instructions: 300 }
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      code: {}
      conserving: { interconnect.prefetcher: none }
  code-7:
    set: { interconnect.placement: 7, interconnect.unconnected: 0, interconnect.prefetcher: wcet-prefetch }
    workloads: [interpreter, dispatcher, compiler-passes, 'triad:size=256KiB']
    fastForward: roi
    warmup: 5k
    instructions: 30k
    quick: { workloads: [dispatcher], warmup: 0, instructions: 300 }
    baseline: idle
    variants:
      idle: { interconnect.prefetcher.active: false }
      code: {}
      conserving: { interconnect.prefetcher: none }

claims:
  - text: Among saturating neighbours, no prefetch of low priority is ever issued
    holds: sum(tree.prefetch.issued[root-0/low]) + sum(tree.prefetch.issued[root-7/low]) == 0
  - text: On 16 cores with long pauses, prefetches of low priority save time (4% to 20%)
    difference: timeSaved[low @ p100|p200|p300|p400|p500]
    paper: 12%
  - text: With short pauses they are stale, and cost up to this much
    difference: max(1 / speedup[low @ p1|p20|p40|p60]) - 1
    paper: 50%
  - text: With high priority, the long pauses gain as much
    difference: timeSaved[high @ p100|p200|p300|p400|p500]
    paper: 12%
  - text: High priority loses with no pause
    holds: speedup[high @ p1] < 1
  - text: Prefetching for one core among saturating neighbours never slows its stream
    holds: min(min(speedup[root-0/own @ p*]), min(speedup[root-7/own @ p*])) >= 1
  - text: Prefetching for all leaves still saves a stream time
    difference: (timeSaved[root-0/all @ p*] + timeSaved[root-7/all @ p*]) / 2
    paper: 15%
  - text: It slows a core that it cannot serve (20% to 40%)
    difference: (1 / speedup[root-0/all @ skip1] + 1 / speedup[root-7/all @ skip1]) / 2 - 1
    paper: 30%
  - text: Prefetching for one core saves its programs time (10% to 35%)
    difference: timeSaved[programs/own]
    paper: 22.5%
  - text: Prefetching for all leaves slows most programs
    holds: count(speedup[programs/all] < 1) > count(speedup[programs/all] >= 1)
  - text: In unused turns, prefetching saves a stream time at leaves 0 to 2 (15% to 40%)
    difference: (timeSaved[slots-0/slots @ p*] + timeSaved[slots-1/slots @ p*] + timeSaved[slots-2/slots @ p*]) / 3
    paper: 27.5%
  - text: It saves less at leaf 3 (0% to 15%)
    difference: timeSaved[slots-3/slots @ p*]
    paper: 7.5%
  - text: At leaf 7 it gains with long pauses, and nothing with none
    holds: max(speedup[slots-7/slots @ p*]) > 1.01 and abs(gain[slots-7/slots @ p1]) < 1%
  - text: At leaf 15 no turn is unused, and it changes nothing
    holds: max(abs(gain[slots-15/slots])) < 0.1%
  - text: It does not slow a core that it cannot serve, beyond the 1% that the thesis saw
    holds: >-
      min(speedup[slots-0/slots @ skip1], speedup[slots-1/slots @ skip1], speedup[slots-2/slots @ skip1],
      speedup[slots-3/slots @ skip1], speedup[slots-7/slots @ skip1]) > 0.99
  - text: It saves programs time (5% to 30%)
    difference: mean(1 - cycles[programs/slots] / cycles[programs/slots-idle])
    paper: 17.5%
  - text: It leaves the bound as it was, and no request exceeds that
    holds: >-
      latencyBound[programs/slots] == latencyBound[programs/slots-idle] and max(worstOverBound[programs/slots]) <= 1
  - text: Code prefetching from an unconnected leaf saves up to this much of a measured run
    difference: max(max(timeSaved[code-1/code]), max(timeSaved[code-7/code]))
    paper: 90%
  - text: Programs with much code and many data accesses save less (20% to 40%)
    difference: timeSaved[code-1/code @ interpreter|dispatcher|compiler-passes]
    paper: 30%
  - text: A leaf that is blocked more gains more
    holds: timeSaved[code-7/code] > timeSaved[code-1/code]
  - text: Against giving the spare turns to other requests, it wins on code and loses on data
    holds: >-
      cycles[code-1/code @ interpreter|dispatcher|compiler-passes] <
      cycles[code-1/conserving @ interpreter|dispatcher|compiler-passes] and
      cycles[code-1/code @ triad*] > cycles[code-1/conserving @ triad*]
