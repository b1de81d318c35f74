export default [
  [/\.prefetcher[.=]bfetch-thesis/, { workload: 'codeProgram' }],
  [/\.bfetch-thesis\.regionLines/, { value: 5 }],
  [/\.bfetch-thesis\.thresholds/, { value: 0 }],
  [/\.bfetch-thesis\.prefetchEntries/, { set: ['l1d.prefetcher.regionLines=9'], value: 1 }],
];
