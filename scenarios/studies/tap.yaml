format: 1
summary: The Temporal Ancestry Prefetcher against next-line, and the dead time on which it rests
paper:
  author: Nathan Gober, Gino Chacon, Daniel Jiménez and Paul V. Gratz
  title: The Temporal Ancestry Prefetcher
  year: 2020
notes:
  - >-
    The paper ran the 50 traces of the first Instruction Prefetching Championship, for 100 M instructions each. The
    experiment small-code stands for its client and SPEC traces.
  - The variant audit-only asks for nothing, so its dead times are those without prefetching.

machine: ipc1
fastForward: roi
warmup: 500k
instructions: 1M
level: l1i
columns: [speedup, timelyCoverage, accuracy, lateness, storageBits]
variants:
  next-line: { l1i.prefetcher: next-line }
  tap: { l1i.prefetcher: tap, l1i.prefetcher.audit: true }
  audit-only:
    l1i.prefetcher: tap
    l1i.prefetcher.audit: true
    l1i.prefetcher.nextLine: false
    l1i.prefetcher.threshold: 1
quick: { warmup: 0, instructions: 20k }

experiments:
  large-code:
    workloads: [code-kernels]
    quick: { workloads: ['dispatcher:code=10'], set: { l1i.size: 4KiB } }
  small-code:
    workloads: ['dispatcher:code=20']
    quick: { workloads: ['dispatcher:code=2'] }

claims:
  - text: TAP is faster than no prefetching
    ratio: speedup[tap]
    paper: 1.23
  - text: It matches or beats next-line on every large program
    holds: min(speedup[tap] / speedup[next-line]) >= 1
  - text: It gains less where the L1I misses less
    holds: mpki[small-code/none] < mpki[none] and speedup[small-code/tap] < speedup[tap]
  - text: In most programs over 80% of lines are dead for at least half their stay
    holds: >-
      count(core0.l1i.prefetcher.tap.staysHalfDead[audit-only] > 80% * core0.l1i.prefetcher.tap.stays[audit-only])
      > count(core0.l1i.prefetcher.tap.stays[audit-only] >= 0) / 2
  - text: In most programs most lines are dead on arrival
    holds: >-
      count(core0.l1i.prefetcher.tap.staysDeadOnArrival[audit-only] > 50% * core0.l1i.prefetcher.tap.stays[audit-only])
      > count(core0.l1i.prefetcher.tap.stays[audit-only] >= 0) / 2
  - text: The shadow cache's 12-bit tags agree with the real ones over 99% of the time
    holds: max(core0.l1i.prefetcher.tap.shadowErrors[tap] / core0.l1i.prefetcher.tap.shadowProbes[tap]) < 1%
  - text: The page buffer's 2,048 entries hold every page of code
    holds: max(core0.l1i.prefetcher.tap.pagesReplaced[tap]) == 0
