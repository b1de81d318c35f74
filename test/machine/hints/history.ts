export default [
  [/^l1i\.prefetcher\.(execution-history|cache-history|bhgp|on-miss|next-n)\./, { workload: 'code' }],
  // Without the shorter line cache-history is refused.
  [/^l1i\.prefetcher[.=]cache-history/, { set: ['l1i.lineSize=32'] }],
  [/\.execution-history\.(ways|generationBits)/, { set: ['l1i.prefetcher.sets=16'] }],
  [/\.execution-history\.generationBits/, { value: 0 }],
  [/\.execution-history\.threshold/, { value: 2 }],
];
