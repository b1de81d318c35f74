const of = (keys: string) => new RegExp(`\\.prefetcher\\.slap-cc\\.(${keys})$`);

export default [
  [/^l2\.compression|^l2\.prefetcher[.=]slap-cc/, { workload: 'dataProgram' }],
  [of('pages|depth|patterns|deltas|filterEntries'), { value: 1 }],
  [of('crossings'), { value: 0 }],
  [of('fixedAccuracy'), { value: 30 }],
];
