format: 1
summary: The sandbox prefetcher against feedback-directed streams and AMPM, at the last level
paper:
  author: Seth H. Pugsley et al.
  title: 'Sandbox Prefetching: Safe Run-Time Evaluation of Aggressive Prefetchers'
  year: 2014
notes:
  - >-
    The paper ran the 14 SPEC CPU2006 programs that miss the last level often, whether they suit prefetching or
    not, for 500 M instructions each. The ten memory kernels take their place.
  - As in the paper, the mixes have four, two and no bandwidth-intensive programs.

machine: sandbox
fastForward: roi
warmup: 500k
instructions: 700k
level: llc
alone: false
variants:
  fdp: { llc.prefetcher: stream, llc.throttle: fdp }
  ampm: { llc.prefetcher: ampm }
  sandbox: { llc.prefetcher: sandbox }
quick: { warmup: 0, instructions: 20k }

experiments:
  one-core:
    workloads: [memory-kernels]
    quick: { workloads: ['triad:size=1MiB'] }
  mixes:
    set: { cores: 4, llc.size: 8MiB, llc.prefetchMshrs: 128 }
    warmup: 100k
    instructions: 150k
    workloads:
      - mix1: triad+stencil+particles+back-solve
      - mix2: triad+particles+spmv+bfs
      - mix3: spmv+bfs+hash-join+anneal
    quick: { workloads: [mix1: '4*triad:size=1MiB'], variants: [sandbox], instructions: 5k }
  period:
    workloads: [triad, particles, spmv, bfs]
    baseline: period-256
    variants:
      period-32: { llc.prefetcher.period: 32 }
      period-256: {}
      period-2048: { llc.prefetcher.period: 2048 }
    quick: { workloads: ['triad:size=1MiB'], variants: [period-256] }
  cache-size:
    workloads: [stencil]
    baseline: ampm-4MiB
    variants:
      ampm-4MiB: { llc.prefetcher: ampm, llc.size: 4MiB }
      sandbox-512KiB: { llc.size: 512KiB }
    quick: { workloads: ['triad:size=1MiB'], variants: [ampm-4MiB] }

claims:
  - text: Sandbox is faster than no prefetching
    ratio: speedup[sandbox]
    paper: 1.476
  - text: On one core it is faster than FDP
    ratio: speedup[sandbox] / speedup[fdp]
    paper: 1.187
  - text: On one core it is faster than AMPM
    ratio: speedup[sandbox] / speedup[ampm]
    paper: 1.024
  - text: Its best case against FDP
    ratio: max(speedup[sandbox] / speedup[fdp])
    paper: 1.688
  - text: It has the highest coverage
    holds: coverage[sandbox] > max(coverage[fdp], coverage[ampm])
  - text: It uses the most bandwidth
    holds: bandwidth[sandbox] > max(bandwidth[fdp], bandwidth[ampm])
  - text: It has the most late prefetches
    holds: latePki[sandbox] > max(latePki[fdp], latePki[ampm])
  - text: It adds no memory traffic to pointer chasing (mcf in the paper)
    amount: traffic[sandbox @ pointer-chase]
    paper: 1
  - text: It adds no memory traffic to plain streams (libquantum in the paper)
    amount: traffic[sandbox @ triad]
    paper: 1
  - text: In mixes it is faster than FDP
    ratio: speedup[mixes/sandbox] / speedup[mixes/fdp]
    paper: 1.192
  - text: It beats AMPM in the mix of bandwidth-intensive programs
    ratio: speedup[mixes/sandbox @ mix1] / speedup[mixes/ampm @ mix1]
    paper: 1.039
  - text: It loses to AMPM in the other two mixes
    ratio: speedup[mixes/sandbox @ mix2|mix3] / speedup[mixes/ampm @ mix2|mix3]
    paper: 0.935
  - text: A period of 256 accesses beats shorter and longer ones
    holds: max(speedup[period/period-32], speedup[period/period-2048]) < 1
  - text: With 512 KiB of cache it matches AMPM with 4 MiB (zeusmp in the paper)
    amount: speedup[cache-size/sandbox-512KiB]
    paper: 1
  - text: It takes a small part of AMPM's storage
    amount: storageBits[sandbox] / storageBits[ampm]
    paper: 7.2%
  - text: It takes a small part of FDP's storage
    amount: storageBits[sandbox] / storageBits[fdp]
    paper: 9.5%
