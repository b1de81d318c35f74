format: 1
summary: A stream prefetcher at the root of a memory tree, against memory load, cores and distance
paper:
  author: Jamie Garside and Neil C. Audsley
  title: Prefetching Across a Shared Memory Tree within a Network-on-Chip Architecture
  year: 2013
notes:
  - The load is the paper's own, in which every core reads consecutive lines and pauses. Workloads are named by the pause.
  - Each core reads 1024 lines; the paper gives no number.
  - The paper only plots its results, so all claims are about order.

machine: tree-prefetch
workloads:
  - p1: 'line-reader:lines=1024:pause=1'
  - p15: 'line-reader:lines=1024:pause=15'
  - p30: 'line-reader:lines=1024:pause=30'
  - p60: 'line-reader:lines=1024:pause=60'
  - p90: 'line-reader:lines=1024:pause=90'
  - p120: 'line-reader:lines=1024:pause=120'
  - p150: 'line-reader:lines=1024:pause=150'
  - p180: 'line-reader:lines=1024:pause=180'
  - p240: 'line-reader:lines=1024:pause=240'
  - p300: 'line-reader:lines=1024:pause=300'
baseline: bypassed
variants:
  bypassed: { interconnect.prefetcher.active: false }
  d1: {}
quick: { workloads: [p60: 'line-reader:lines=32:pause=60'] }

experiments:
  sixteen: {}
  eight:
    set: { cores: 8 }
  four:
    set: { cores: 4 }
    variants:
      bypassed: { interconnect.prefetcher.active: false }
      d1: {}
      d2: { interconnect.prefetcher.distance: 2 }
      d4: { interconnect.prefetcher.distance: 4 }

claims:
  - text: With 16 cores the speedup is a hump, lower with the longest pause and with the shortest than between them
    holds: speedup[d1 @ p300] < max(speedup[d1]) and speedup[d1 @ p1] < max(speedup[d1])
  - text: Near saturation the gain is gone (under a tenth of the peak's)
    holds: gain[d1 @ p1] < max(gain[d1]) / 10
  - text: With 8 cores it is a hump too
    holds: speedup[eight/d1 @ p300] < max(speedup[eight/d1]) and speedup[eight/d1 @ p1] < max(speedup[eight/d1])
  - text: Its peak is higher with 8 cores than with 16
    holds: max(speedup[eight/d1]) > max(speedup[d1])
  - text: With 4 cores, distance 1 falls off as the load rises
    holds: speedup[four/d1 @ p1|p15] < speedup[four/d1 @ p60|p90]
  - text: Distances 2 and 4 do better there
    holds: min(speedup[four/d2 @ p1|p15|p30], speedup[four/d4 @ p1|p15|p30]) > speedup[four/d1 @ p1|p15|p30]
