const key = (names: string) => new RegExp(`^interconnect\\.prefetcher\\.[a-z-]+\\.(${names})(=|$)`);

export default [
  [/^interconnect\.prefetcher/, { workload: 'treeProgram' }],
  [key('leaves'), { set: ['interconnect.leaves=4'], value: 3 }],
  [key('cap|depth|ways|streams|cacheLines|queue|outstanding'), { value: 1 }],
  [
    key('priority|queue|outstanding'),
    { set: ['interconnect.leaves=2', 'interconnect.neighbours=sequential'] },
  ],
  [key('queue|outstanding'), { set: ['interconnect.prefetcher.priority=high', 'memory.interval=2'] }],
  [
    key('queue'),
    { set: ['interconnect.prefetcher.priority=low', 'interconnect.neighbours=none', 'memory.interval=40'] },
  ],
  [key('merging'), { set: ['interconnect.leaves=64', 'interconnect.alpha=8', 'memory.latency=2'] }],
  [
    /tree-prefetch\.merging/,
    { set: ['interconnect.leaves=16', 'interconnect.alpha=1', 'memory.latency=10'] },
  ],
  [/wcet-prefetch\.merging/, { set: ['l1i.size=16', 'memory.latency=30'] }],
  [key('cacheLines'), { set: ['interconnect.prefetcher.distance=2'] }],
  [/wcet-prefetch\.cacheLines/, { set: ['interconnect.prefetcher.cap=1'] }],
  [key('splitSides'), { set: ['interconnect.prefetcher.streams=1'] }],
];
