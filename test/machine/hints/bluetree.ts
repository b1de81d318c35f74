const key = (names: string) => new RegExp(`^interconnect\\.(${names})(=|$)`);
const FLOODED = ['interconnect.leaves=6', 'interconnect.neighbours=sequential'];

export default [
  [/^interconnect\.kind=(bluetree|tdm-tree|arbiter|gsmt)/, { workload: 'tree' }],
  [/^interconnect\.kind=bluetree/, { set: ['interconnect.kind=arbiter'] }],
  [
    key('leaves|placement|neighbours|unconnected|caches|alphas?|buffering|bufferDepths?|rootQueue|dummies'),
    { workload: 'tree' },
  ],
  [key('memories|memoryLatencies|memoryMap|responseArbiter'), { workload: 'tree' }],
  [key('policy|interval|queue|slots|workConserving|priorities|budgets|frame|bursts'), { workload: 'tree' }],
  [key('leaves'), { value: 16 }],
  [key('placement'), { value: 3 }],
  [key('neighbours'), { set: ['interconnect.leaves=6'] }],
  [key('unconnected|alphas?|buffering|bufferDepths?|rootQueue'), { set: FLOODED }],
  [key('unconnected|alphas?|bufferDepths?|rootQueue'), { value: 5 }],
  [key('dummies'), { set: ['interconnect.rootQueue=4'] }],
  [key('memoryMap|responseArbiter'), { set: ['interconnect.memories=2'] }],
  [key('memories'), { value: 2 }],
  [key('memoryLatencies'), { value: 7 }],
  // Only a client with several requests under way gets two responses at once.
  [
    key('responseArbiter'),
    {
      set: [
        ...FLOODED,
        'interconnect.leaves=5',
        'interconnect.memories=4',
        'interconnect.memoryLatencies=5,3,2,1',
      ],
    },
  ],
  [key('policy=tdm'), { set: ['interconnect.policy=fbsp'] }],
  [key('workConserving'), { set: ['interconnect.leaves=8'] }],
  [key('interval'), { value: 30 }],
  [key('queue'), { set: FLOODED, value: 1 }],
  [key('slots'), { value: '0,0,1,2,3' }],
  [key('priorities'), { set: ['interconnect.policy=static-priority'], value: 3 }],
  [key('budgets|bursts'), { value: 4 }],
  [key('frame'), { value: 9 }],
];
