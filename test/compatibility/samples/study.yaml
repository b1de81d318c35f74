format: 1
summary: A comparison and a sweep
paper: { author: A. J. Smith, title: Cache Memories, year: 1982 }
notes: [The claim only shows the syntax.]
machine: ./machine.yaml
workloads: [scenario.yaml]
experiments:
  listed:
    baseline: near
    variants:
      near: { l2.prefetcher.degree: 1 }
      far: { l2.prefetcher.degree: 4 }
    quick: { variants: [near] }
  swept:
    sweep:
      grid: { l2.prefetcher.degree: 1..2 }
claims:
  - text: The run takes time
    holds: cycles[listed/far] > 0
