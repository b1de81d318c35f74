export default [
  [/\.hybrid-adaptive\.entries/, { value: 1 }],

  [
    /\.hybrid-adaptive\.(busyPercent|contention|(fdp)?(accuracy|lateness))/i,
    { set: ['l2.prefetcher.segment=2000'] },
  ],
  // A fixed policy takes no segment length, so a slow memory makes the run outlast the default one.
  [/\.hybrid-adaptive\.policy/, { set: ['memory.controllerLatency=3000'] }],
  [/\.hybrid-adaptive\.(fdp)?(accuracy|lateness)/i, { value: 1 }],
  [/\.hybrid-adaptive\.contention/, { set: ['l2.prefetcher.busyPercent=0'], value: 1 }],
  [/\.hybrid-adaptive\.lateness/, { set: ['l2.prefetcher.contention=1'] }],
];
