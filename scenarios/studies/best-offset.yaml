format: 1
summary: The best-offset prefetcher against fixed offsets, and without its delay queue
paper: { author: Pierre Michaud, title: A Best-Offset Prefetcher, year: 2015 }
notes:
  - >-
    The paper plots three SPEC CPU2006 samples and gives no speedup in its text, so the claims are about order.
    Each experiment stands for one sample: sequential for leslie3d, strided for milc and short for zeusmp.
  - The paper tries every offset from 1 to 40, and this study eleven of them.

machine: best-offset
fastForward: roi
warmup: 200k
instructions: 500k
level: l2
variants:
  best-offset: { l2.prefetcher: best-offset }
  no-delay-queue: { l2.prefetcher: best-offset, l2.prefetcher.delayQueue: false }
  offset-1: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 1 }
  offset-2: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 2 }
  offset-3: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 3 }
  offset-4: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 4 }
  offset-5: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 5 }
  offset-6: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 6 }
  offset-10: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 10 }
  offset-15: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 15 }
  offset-20: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 20 }
  offset-30: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 30 }
  offset-40: { l2.prefetcher: fixed-offset, l2.prefetcher.offset: 40 }
quick: { variants: [best-offset], warmup: 0, instructions: 20k }

experiments:
  sequential:
    workloads: [triad, stencil]
    quick: { workloads: ['triad:size=1MiB'], variants: [best-offset, no-delay-queue] }
  strided:
    workloads: [particles, column-stats]
    quick: { workloads: ['particles:size=1MiB'] }
  short:
    workloads: [bfs]
    quick: { workloads: ['bfs:size=1MiB'] }

claims:
  - text: On sequential streams offset 3 beats offset 1, whose prefetches are late
    holds: speedup[offset-3] > speedup[offset-1] and lateness[offset-1] > lateness[offset-3]
  - text: Beyond 3 the speedup falls, as more targets lie outside the page
    holds: speedup[offset-3] > speedup[offset-10] > speedup[offset-20] > speedup[offset-40]
  - text: On sequential streams best-offset beats the best fixed offset
    holds: >-
      speedup[best-offset] > max(speedup[offset-1], speedup[offset-2], speedup[offset-3], speedup[offset-4],
      speedup[offset-5], speedup[offset-6], speedup[offset-10], speedup[offset-15], speedup[offset-20],
      speedup[offset-30], speedup[offset-40])
  - text: On strided streams the best fixed offset is not 1
    holds: >-
      min(max(speedup[strided/offset-1], speedup[strided/offset-2], speedup[strided/offset-3],
      speedup[strided/offset-4], speedup[strided/offset-5], speedup[strided/offset-6],
      speedup[strided/offset-10], speedup[strided/offset-15], speedup[strided/offset-20],
      speedup[strided/offset-30], speedup[strided/offset-40]) / speedup[strided/offset-1]) > 1
  - text: On strided streams best-offset matches the best fixed offset of each program
    amount: >-
      geomean(speedup[strided/best-offset] / max(speedup[strided/offset-1], speedup[strided/offset-2],
      speedup[strided/offset-3], speedup[strided/offset-4], speedup[strided/offset-5],
      speedup[strided/offset-6], speedup[strided/offset-10], speedup[strided/offset-15],
      speedup[strided/offset-20], speedup[strided/offset-30], speedup[strided/offset-40]))
    paper: 1
  - text: On sequential streams the delay queue makes little difference
    amount: speedup[best-offset] / speedup[no-delay-queue]
    paper: 1
  - text: On strided streams the delay queue makes little difference
    amount: speedup[strided/best-offset] / speedup[strided/no-delay-queue]
    paper: 1
  - text: On short streams offset 1 is the best
    holds: >-
      speedup[short/offset-1] >= max(speedup[short/offset-1], speedup[short/offset-2],
      speedup[short/offset-3], speedup[short/offset-4], speedup[short/offset-5], speedup[short/offset-6],
      speedup[short/offset-10], speedup[short/offset-15], speedup[short/offset-20], speedup[short/offset-30],
      speedup[short/offset-40])
  - text: On short streams the delay queue helps
    holds: speedup[short/best-offset] > speedup[short/no-delay-queue]
  - text: On short streams next-line still beats best-offset
    holds: speedup[short/offset-1] > speedup[short/best-offset]
