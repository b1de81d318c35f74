const of = (name: string, keys: string) => new RegExp(`\\.prefetcher\\.(${name})\\.(${keys})$`);

export default [
  [of('spp|ppf|buffer-referred', 'pages|depth|patterns|deltas|filterEntries|rejectEntries'), { value: 1 }],
  [of('spp|ppf', 'crossings'), { value: 0 }],
  [of('spp|ppf', 'fixedAccuracy'), { value: 30 }],
  [of('ppf', 'threshold|fillThreshold|trainAbove'), { value: 100 }],
  [of('ppf', 'trainBelow'), { value: -100 }],
  [of('ppf', 'rejectEntries'), { set: ['l2.prefetcher.fillThreshold=20'] }],
  [of('ppf', 'sharingTriggers'), { set: ['l2.prefetchQueue=4'], value: 0 }],
  [of('buffer-referred', 'referredPages|addresses'), { value: 0 }],
  [of('buffer-referred', 'degree'), { value: 1 }],
];
