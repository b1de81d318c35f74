const SHORT_LINES = 'l1i.lineSize=16';

export default [
  [/^l1i\.prefetcher\.(execution-history|cache-history|bhgp|on-miss|next-n)\./, { workload: 'code' }],
  [/^l1i\.prefetcher[.=]cache-history/, { set: [SHORT_LINES] }],
  [/\.execution-history\.(ways|generationBits)/, { set: ['l1i.prefetcher.sets=16'] }],
  [/\.execution-history\.threshold/, { value: 2 }],
];
