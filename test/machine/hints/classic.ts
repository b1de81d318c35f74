const of = (name: string, keys: string) => new RegExp(`\\.prefetcher\\.${name}\\.(${keys})$`);
const set = (...parameters: string[]) => parameters.map((parameter) => `l2.prefetcher.${parameter}`);

export default [
  [of('[a-z-]+', 'ladderDegrees'), { set: ['l2.throttle=fdp'], value: '0,0,0,0,0' }],
  [of('(stream|next-line)', 'ladderDistances'), { set: ['l2.throttle=fdp'], value: '2,2,2,2,2' }],
  [of('ghb', 'indexEntries'), { value: 1 }],
  [of('ampm', 'maps|maxStride'), { value: 1 }],
  [of('sms', 'sets'), { set: set('ways=1'), value: 1 }],
  [of('sms', 'ways'), { set: set('sets=1'), value: 1 }],
  [of('sms', 'registers'), { set: ['l2.prefetchQueue=1'], value: 1 }],
  [of('sandbox', '.*'), { set: set('period=32') }],
  [of('sandbox', 'exact'), { set: set('cutoffPercent=1') }],
  [of('sandbox', 'maxOffset'), { value: 10 }],
  [of('sandbox', 'candidates'), { value: 4 }],
];
