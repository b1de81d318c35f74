format: 1
summary: Prefetching on continuous same-page access against prefetching on every miss
paper:
  author: Soong Hyun Shin, Cheol Hong Kim and Chu Shik Jhon
  title: An Effective Instruction Cache Prefetch Policy by Exploiting Cache History Information
  year: 2005
notes:
  - The paper ran SPEC CPU2000, with a mean L1I miss ratio of 1.14%.
  - >-
    The paper charges for every look-up of the L2 but does not say how much. Here one holds the L2 for its
    8 cycles; the experiment `pipelined` shows the other extreme.

machine: cache-history
workloads: [code-kernels]
fastForward: roi
warmup: 500k
instructions: 500k
level: l1i
quick: { workloads: ['dispatcher:code=20'], variants: [cspa, on-miss], warmup: 0, instructions: 30k }

experiments:
  paper:
    variants:
      cspa: {}
      on-miss: { l1i.prefetcher: on-miss }
      cspa-1: { l1i.prefetcher.threshold: 1 }
      cspa-2: { l1i.prefetcher.threshold: 2 }
      cspa-8: { l1i.prefetcher.threshold: 8 }
      cspa-16: { l1i.prefetcher.threshold: 16 }
      cspa-32: { l1i.prefetcher.threshold: 32 }
      cspa-64: { l1i.prefetcher.threshold: 64 }
  pipelined:
    set: { l2.interval: 1 }
    variants:
      cspa: {}
      on-miss: { l1i.prefetcher: on-miss }

claims:
  - text: CSPA is 3.3% faster than no prefetching
    ratio: speedup[cspa]
    paper: 1.033
  - text: It is 2.4% faster than prefetching on every miss
    ratio: speedup[cspa] / speedup[on-miss]
    paper: 1.024
  - text: It lowers the miss ratio from 1.14% to 0.82%
    ratio: missRatio[cspa] / missRatio[none]
    paper: 0.72
  - text: Prefetching on every miss lowers it further
    holds: missRatio[on-miss] < missRatio[cspa] < missRatio[none]
  - text: CSPA makes 14% fewer prefetches
    difference: 1 - issuedPki[cspa] / issuedPki[on-miss]
    paper: 14%
  - text: Of its prefetches of absent lines, 82% to 84% are used
    amount: >-
      mean((core0.l1i.prefetch.timely[cspa] + core0.l1i.prefetch.late[cspa]) /
      (core0.l1i.prefetch.issued[cspa] - core0.l1i.prefetch.duplicates[cspa]))
    paper: 83%
  - text: Of fetch's changes of line, 70% go to the next line
    amount: >-
      mean(core0.l1i.prefetcher.cache-history.lineChanges.toNext[cspa] /
      core0.l1i.prefetcher.cache-history.lineChanges.all[cspa])
    paper: 70%
  - text: Of those within a page, 84% do
    amount: >-
      mean(core0.l1i.prefetcher.cache-history.lineChanges.toNextWithinPage[cspa] /
      core0.l1i.prefetcher.cache-history.lineChanges.withinPage[cspa])
    paper: 84%
  - text: Thresholds of 1, 2 and 4 are the fastest
    holds: >-
      min(speedup[cspa-1], speedup[cspa-2], speedup[cspa]) >
      max(speedup[cspa-8], speedup[cspa-16], speedup[cspa-32], speedup[cspa-64])
  - text: Of those, 4 prefetches least
    holds: issuedPki[cspa] < min(issuedPki[cspa-1], issuedPki[cspa-2])
  - text: Higher thresholds miss more
    holds: missRatio[cspa] < missRatio[cspa-8] < missRatio[cspa-16] < missRatio[cspa-32] < missRatio[cspa-64]
  - text: With a high threshold more of the prefetches are of lines already in the cache
    holds: >-
      mean(core0.l1i.prefetch.duplicates[cspa-64] / core0.l1i.prefetch.issued[cspa-64]) >
      mean(core0.l1i.prefetch.duplicates[cspa] / core0.l1i.prefetch.issued[cspa])
