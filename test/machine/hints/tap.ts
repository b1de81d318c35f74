export default [
  [/\.prefetcher\.tap\./, { workload: 'code' }],
  [/\.tap\.pages/, { value: 1 }],
];
