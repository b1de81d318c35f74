// The loads of a real program have base registers, and PCs enough to alias.
export default [
  [/\.cost-effective-stride\.registerBits/, { workload: 'threads' }],
  [/\.cost-effective-stride\.streamId/, { workload: 'locks', set: ['l1d.size=128', 'l1d.ways=1'] }],
];
