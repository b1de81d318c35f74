format: 1
summary: Execution-history prefetching against BHGP, next-n and an L1I of twice the size
paper:
  author: Yi Zhang, Steve Haga and Rajeev Barua
  title: Execution History Guided Instruction Prefetching
  year: 2002
notes:
  - The paper ran crafty, gcc, perlbmk and vortex, whose L1I miss rates were 3.4% to 6.9%.
  - The paper does not give next-n's degree, so claims about it take the best of 1, 2, 4 and 8.
  - An unlimited length is 1,024 lines here.

machine: execution-history
workloads: [code-kernels]
fastForward: roi
warmup: 500k
instructions: 500k
level: l1i
variants:
  ehgp: {}
  bhgp: { l1i.prefetcher: bhgp }
  bhgp-unprobed: { l1i.prefetcher: bhgp, l1i.prefetchProbe: false }
  next-1: { l1i.prefetcher: next-n, l1i.prefetcher.degree: 1 }
  next-2: { l1i.prefetcher: next-n, l1i.prefetcher.degree: 2 }
  next-4: { l1i.prefetcher: next-n, l1i.prefetcher.degree: 4 }
  next-8: { l1i.prefetcher: next-n, l1i.prefetcher.degree: 8 }
  next-2-always: { l1i.prefetcher: next-n, l1i.prefetcher.trigger: access }
  doubled: { l1i.prefetcher: none, l1i.size: 32KiB }
  length-1: { l1i.prefetcher.maxLength: 1 }
  length-unlimited: { l1i.prefetcher.maxLength: 1024 }
  no-returns: { l1i.prefetcher.returns: false }
  distance-8: { l1i.prefetcher.distance: 8 }
  distance-32: { l1i.prefetcher.distance: 32 }
  distance-64: { l1i.prefetcher.distance: 64 }
  ehgp-8k: { l1i.prefetcher.sets: 128 }
  ehgp-32k: { l1i.prefetcher.sets: 512 }
  bhgp-8k: { l1i.prefetcher: bhgp, l1i.prefetcher.sets: 128 }
  bhgp-32k: { l1i.prefetcher: bhgp, l1i.prefetcher.sets: 512 }
quick: { workloads: ['dispatcher:code=20'], variants: [ehgp, bhgp], warmup: 0, instructions: 50k }

claims:
  - text: EHGP is about 35% faster than no prefetching
    ratio: speedup[ehgp]
    paper: 1.35
  - text: Its run time is 9.2% below BHGP's
    difference: 1 - speedup[bhgp] / speedup[ehgp]
    paper: 9.2%
  - text: With 8 KB tables the lead is 5.7%
    difference: 1 - speedup[bhgp-8k] / speedup[ehgp-8k]
    paper: 5.7%
  - text: With 32 KB tables the lead stays as at 16 KB
    difference: 1 - speedup[bhgp-32k] / speedup[ehgp-32k]
    paper: 9.2%
  - text: A smaller table gains less
    holds: speedup[ehgp] > speedup[ehgp-8k]
  - text: EHGP beats next-n
    holds: speedup[ehgp] > max(speedup[next-1], speedup[next-2], speedup[next-4], speedup[next-8])
  - text: BHGP beats next-n
    holds: speedup[bhgp] > max(speedup[next-1], speedup[next-2], speedup[next-4], speedup[next-8])
  - text: Every prefetcher beats an L1I of twice the size
    holds: >-
      min(speedup[ehgp], speedup[bhgp], speedup[bhgp-unprobed], max(speedup[next-1], speedup[next-2],
      speedup[next-4], speedup[next-8])) > speedup[doubled]
    paper: except on perl
  - text: Next-n does about as well on misses as on every access
    amount: speedup[next-2] / speedup[next-2-always]
    paper: 1
  - text: EHGP prefetches 71.3% of the misses
    amount: coverage[ehgp]
    paper: 71.3%
  - text: Of those, 77.6% come in time
    amount: 1 - lateness[ehgp]
    paper: 77.6%
  - text: EHGP makes more useful prefetches than BHGP
    holds: timelyCoverage[ehgp] > timelyCoverage[bhgp]
  - text: EHGP makes more useless prefetches than BHGP
    holds: overprediction[ehgp] > overprediction[bhgp]
  - text: Without probing BHGP makes more useless prefetches, and fewer useful ones
    holds: >-
      overprediction[bhgp-unprobed] > overprediction[bhgp] and
      timelyCoverage[bhgp-unprobed] < timelyCoverage[bhgp]
  - text: About half of the misses are in streams of more than four lines
    amount: >-
      mean(core0.l1i.prefetcher.execution-history.missesInLongStreams[ehgp] /
      core0.l1i.prefetcher.execution-history.misses[ehgp])
    paper: 50%
  - text: Four lines to an entry beat one
    holds: speedup[ehgp] > speedup[length-1]
  - text: Four lines to an entry beat any number, which makes more useless prefetches
    holds: speedup[ehgp] > speedup[length-unlimited] and overprediction[length-unlimited] > overprediction[ehgp]
  - text: The return extension raises accuracy and speed
    holds: accuracy[ehgp] > accuracy[no-returns] and speedup[ehgp] > speedup[no-returns]
  - text: A distance of 16 is the best
    holds: speedup[ehgp] > max(speedup[distance-8], speedup[distance-32], speedup[distance-64])
  - text: A shorter distance is later, and a longer one less accurate
    holds: lateness[distance-8] > lateness[ehgp] and accuracy[distance-32] < accuracy[ehgp]
