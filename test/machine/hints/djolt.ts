const of = (name: string, ...settings: string[]) => settings.map((each) => `l1i.prefetcher.${name}.${each}`);

export default [
  [/\.(djolt|fnl-mma|eip)\./, { workload: 'code' }],

  [/\.djolt\.(long|short|extra)Sets/, { value: 1 }],
  [/\.djolt\.(extraSets|lowerBits)/, { set: of('djolt', 'vectors=1', 'vectorBits=1') }],
  [/\.djolt\.(ways|signatureBits)/, { set: of('djolt', 'longSets=4') }],
  [/\.djolt\.upperEntries/, { set: of('djolt', 'lowerBits=6') }],

  // The shadow cache is meant to be smaller than the L1I.
  [/\.fnl-mma\.(?!shadowSets)/, { set: of('fnl-mma', 'shadowSets=8') }],
  [/\.fnl-mma\.(footprintEntries|aheadEntries)/, { value: 16 }],
  [/\.fnl-mma\.(aheadWays|aheadTagBits)/, { set: of('fnl-mma', 'aheadEntries=32'), value: 1 }],
  [/\.fnl-mma\.decayOneIn/, { set: of('fnl-mma', 'aheadEntries=256', 'aheadWays=1', 'distAhead=0') }],
  [/\.fnl-mma\.worthMax/, { set: of('fnl-mma', 'agePeriod=64') }],
  [/\.fnl-mma\.skipShadowed/, { set: of('fnl-mma', 'shadowWays=16', 'distAhead=0') }],

  [/\.eip\.sets/, { set: of('eip', 'ways=1') }],
  [/\.eip\.(ways|tagBits)/, { set: of('eip', 'sets=4') }],
  [/\.eip\.destinationBits/, { value: 18 }],
  [/\.eip\.newSources/, { set: of('eip', 'destinations=1') }],
  [/\.eip\.maxSize/, { value: 1 }],
];
