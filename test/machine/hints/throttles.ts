const keyOf = (throttle: string, key = '') => new RegExp(`\\.throttle\\.${throttle}\\.${key}`);

/** Thresholds that make each of HPAC's rules and FDP's columns count. */
const hpacHints = (throttle: string, path: string) => {
  const key = (name: string) => keyOf(throttle, path.replace('.', '\\.') + name);
  const set = (...settings: string[]) => settings.map((setting) => `l2.throttle.${path}${setting}`);
  return [
    [key(''), { set: set('interval=32') }],
    [key('interval'), { value: 16 }],
    [key('(accuracy|pollution|bandwidth)'), { value: 0 }],
    [key('bandwidthUsed'), { set: set('accuracy=1') }],
    [key('bandwidthNeededByOthers'), { set: set('accuracy=1') }],
    [key('filterEntries'), { value: 1 }],
    [key('local\\.highAccuracy'), { set: set('local.lowAccuracy=0', 'filterEntries=1'), value: 0 }],
    [key('local\\.lowAccuracy'), { set: set('local.lowPollution=1'), value: 0 }],
    [key('local\\.(lateness|lowPollution)'), { value: 1 }],
  ];
};

export default [
  [keyOf('(fdp|hpac|abs|caffeine|thread-criticality)'), { workload: 'mix' }],
  [keyOf('(fdp|hpac|abs|caffeine)', 'startLevel'), { value: 1 }],

  [keyOf('fdp'), { set: ['l2.throttle.interval=32'] }],
  [keyOf('fdp', 'interval'), { value: 16 }],
  [keyOf('fdp', 'highAccuracy'), { set: ['l2.throttle.lowAccuracy=0', 'l2.throttle.filterEntries=1'] }],
  [keyOf('fdp', 'lowAccuracy'), { set: ['l2.throttle.lowPollution=1'] }],
  [keyOf('fdp', '(low|high)Pollution'), { set: ['l2.throttle.filterEntries=1'] }],
  [keyOf('fdp', '(highAccuracy|lowAccuracy)'), { value: 0 }],
  [keyOf('fdp', '(lateness|lowPollution|highPollution|filterEntries)'), { value: 1 }],

  ...hpacHints('hpac', ''),

  [keyOf('abs'), { set: ['llc.throttle.epoch=500'] }],
  [keyOf('abs', 'epoch'), { value: 250 }],
  [keyOf('abs', 'accuracy'), { value: 0 }],

  [keyOf('caffeine'), { set: ['llc.throttle.interval=32'] }],
  [keyOf('caffeine', 'interval'), { value: 16 }],
  [keyOf('caffeine', '(weight|fence|usefulAccuracy)'), { value: 0 }],
  [keyOf('caffeine', 'fence'), { set: ['llc.throttle.withoutOutlier=nobody'] }],
  [keyOf('caffeine', '(fence|withoutOutlier)'), { set: ['llc.throttle.weight=100'] }],
  [keyOf('caffeine', 'filterEntries'), { value: 1 }],

  [keyOf('thread-criticality'), { set: ['l2.throttle.epoch=1000'] }],
  [keyOf('thread-criticality', 'epoch'), { value: 500 }],
  [keyOf('thread-criticality', '(accuracy|fence|phaseShare)'), { value: 0 }],
  [keyOf('thread-criticality', '(startDegree|distancePerDegree)'), { value: 1 }],
  [
    keyOf('thread-criticality', 'maxDegree'),
    { set: ['l2.throttle.startDegree=1', 'l2.throttle.accuracy=0'], value: 1 },
  ],
  [keyOf('thread-criticality', '(phaseMpki|intensiveMpki)'), { value: 1000 }],
  [keyOf('thread-criticality', 'intensiveMpki'), { set: ['memory.scheduler=thread-criticality'] }],
  [keyOf('thread-criticality', 'fallback'), { set: ['l2.throttle.controlDegree=false'] }],
  ...hpacHints('thread-criticality', 'fallback.'),
];
