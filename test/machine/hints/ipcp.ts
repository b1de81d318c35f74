export default [
  [/^l2\.prefetcher\.ipcp\.degree/, { set: ['l1d.prefetcher=ipcp'] }],
  [/\.ipcp\.tagBits/, { set: ['l2.prefetcher.indexBits=0'], value: 0 }],
];
