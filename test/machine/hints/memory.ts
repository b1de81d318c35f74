const eager = (level: string) => [`${level}.prefetcher=next-line`, `${level}.prefetcher.degree=8`];

export default [
  [/^memory\.(longestWait|accuracy|drop|countInterference)/, { workload: 'mix', set: eager('l2') }],
  [/^memory\.scheduler|\.replacement=/, { set: ['l2.prefetcher=stream', 'l2.throttle=thread-criticality'] }],
  [/^memory\.longestWait/, { value: 50 }],
  [/^memory\.(accuracyThreshold|dropPrefetches)/, { set: ['memory.accuracyInterval=1000'] }],
  [/^memory\.accuracyInterval/, { value: 1000 }],
  [/^memory\.dropAges/, { value: '[9,9,9,9]' }],
  [/^llc\.demandsFirst/, { workload: 'mix', set: eager('llc') }],
];
