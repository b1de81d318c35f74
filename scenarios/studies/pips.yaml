format: 1
summary: PIPS against the ideal prefetcher, with random selection, a slower history table and fewer scouts
paper:
  { author: Pierre Michaud, title: 'PIPS: Prefetching Instructions with Probabilistic Scouts', year: 2020 }
notes:
  - The paper ran the 50 public IPC-1 traces, and gives no speedup in its text.
  - Its +85% of insertions is a median, and ours a mean. An insertion is a miss or an issued prefetch.
  - A drop that the paper calls significant is taken to be a tenth of the gain.

machine: ipc1
fastForward: roi
warmup: 500k
instructions: 1M
level: l1i
workloads: [code-kernels]
columns: [speedup, timelyCoverage, accuracy, lateness, issuedPki]
variants:
  pips: { l1i.prefetcher: pips }
  ideal: { l1i.ideal: true }
  random: { l1i.prefetcher: pips, l1i.prefetcher.selection: random }
  one-scout: { l1i.prefetcher: pips, l1i.prefetcher.scouts: 1 }
  limit-1: { l1i.prefetcher: pips, l1i.prefetcher.queueLimit: 1 }
  latency-4: { l1i.prefetcher: pips, l1i.prefetcher.lhtLatency: 4 }
  latency-8: { l1i.prefetcher: pips, l1i.prefetcher.lhtLatency: 8 }
  latency-4-scouts-8: { l1i.prefetcher: pips, l1i.prefetcher.lhtLatency: 4, l1i.prefetcher.scouts: 8 }
  latency-8-scouts-8: { l1i.prefetcher: pips, l1i.prefetcher.lhtLatency: 8, l1i.prefetcher.scouts: 8 }
quick: { workloads: ['dispatcher:code=2'], warmup: 0, instructions: 10k }

claims:
  - text: The gain approaches that of the ideal prefetcher
    amount: gain[pips] / gain[ideal]
    paper: 1
  - text: Over-prefetching adds insertions to the L1I
    difference: mean((core0.l1i.misses[pips] + core0.l1i.prefetch.issued[pips]) / core0.l1i.misses[none]) - 1
    paper: 85%
  - text: Most insertions are prefetches
    amount: >-
      mean(core0.l1i.prefetch.issued[pips] / (core0.l1i.misses[pips] + core0.l1i.prefetch.issued[pips]))
    paper: 90%
  - text: Of the prefetches, this share is useful
    amount: accuracy[pips]
    paper: 60%
  - text: Decrementing gains practically as much as random selection
    amount: gain[pips] / gain[random]
    paper: 1
  - text: Decrementing over-prefetches less than random selection
    holds: overprediction[pips] < overprediction[random]
  - text: Fewer scouts over-prefetch less
    holds: overprediction[one-scout] < overprediction[pips]
  - text: A stricter ending condition over-prefetches less
    holds: overprediction[limit-1] < overprediction[pips]
  - text: IPC drops as the history table's latency grows
    holds: speedup[pips] > speedup[latency-4] > speedup[latency-8]
  - text: More scouts make up for some of the latency
    holds: speedup[latency-4-scouts-8] > speedup[latency-4] and speedup[latency-8-scouts-8] > speedup[latency-8]
  - text: Beyond 4 cycles the drop is significant even with 8 scouts
    holds: gain[latency-8-scouts-8] < 0.9 * gain[pips]
