export default [
  [/\.prefetcher\.barca\./, { workload: 'code' }],
  [/\.barca\.sets/, { value: 1 }],
  [/\.barca\.areas/, { set: ['l1i.prefetcher.offsetBits=2'] }],
  [/\.barca\.offsetBits/, { set: ['l1i.prefetcher.areas=2'] }],
  [/\.barca\.searchOn/, { set: ['l1i.prefetcher.recentSearches=0'] }],
];
