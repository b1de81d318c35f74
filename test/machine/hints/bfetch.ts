export default [
  [/\.prefetcher[.=]s?bfetch(\.|$)/, { workload: 'syncProgram' }],
  [
    /\.s?bfetch\.(queueEntries|probePeriod|spinBranches|heldLocks|syncEntries|invalidationEntries|filterEntries)/,
    { value: 1 },
  ],
  // Every load starts out blocked.
  [/\.sbfetch\.(probePeriod|filterEntries)/, { set: ['l1d.prefetcher.filterThreshold=13'] }],
  [/\.sbfetch\.spinBranches/, { set: ['l1d.prefetcher.confidence=0'] }],
];
