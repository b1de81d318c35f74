const eager = (level: string) => [`${level}.prefetcher=next-line`, `${level}.prefetcher.degree=8`];

export default [
  ...['l1i', 'l1d', 'l2', 'llc'].flatMap((level) => [
    [
      new RegExp(`^${level}\\.(prefetch(Mshrs|InWarmup|Buffer|Engines)|countPollution)`),
      { set: eager(level) },
    ],
    [new RegExp(`^${level}\\.prefetchQueue(Full|Filter)`), { set: [`${level}.prefetchQueue=4`] }],
    [new RegExp(`^${level}\\.prefetchBuffer\\.(?!lines)`), { set: [`${level}.prefetchBuffer.lines=4`] }],
  ]),
  [/\.prefetchBuffer\.ways/, { value: 1 }],
  [/\.prefetchInWarmup/, { workload: 'unevenMix' }],
  [/^llc\.prefetchEngines/, { workload: 'mix', set: ['llc.prefetcher=stream', 'llc.prefetcher.streams=2'] }],
  [/^l1i\.prefetcher=/, { workload: 'code' }],
  [/^l1i\.prefetcher=(ipu-ltb|echen)$/, { workload: 'codeProgram' }],
  [/^l1[id]\.lineSize/, { workload: 'mixed', value: 32 }],
  [/^l1i\.(prefetchProbe|confirmationBit)/, { workload: 'code', set: eager('l1i') }],
  [
    /^l1i\.prefetchTranslation/,
    { workload: 'code', set: [...eager('l1i'), 'l1i.prefetcher.stopAtPage=false'] },
  ],
  [/^(l1i\.(ideal|infinite)|core\.blockingFetch)/, { workload: 'code' }],
];
