export default [
  [/\.prefetcher[.=]s?bfetch(\.|$)/, { workload: 'syncProgram' }],
  [
    /\.s?bfetch\.(queueEntries|probePeriod|spinBranches|heldLocks|syncEntries|invalidationEntries|filterEntries)/,
    { value: 1 },
  ],
];
