export default [
  [/\.prefetcher\.(pips|fdip)\./, { workload: 'code' }],
  [/\.pips\.(lhtWays|lhtAgeBits|tagBits)/, { set: ['l1i.prefetcher.pips.lhtSets=8'] }],
  [/\.pips\.lhtSets/, { value: 2 }],
  [/\.pips\.countBits/, { value: 1 }],
  [/\.pips\.maxSteps/, { value: 2 }],
];
