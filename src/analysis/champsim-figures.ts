/** The part of a result that ChampSim's formats show. */
export interface ChampSimRun {
  status: string;
  workloads: string[];
  stats: Record<string, number>;
  machine: { memory: { channels: number; ranks: number } };
}

/** Null where Fetchline does not count it. */
export type Figure = number | null;

const BRANCH_KINDS = {
  BRANCH_DIRECT_JUMP: 'directJump',
  BRANCH_INDIRECT: 'indirectJump',
  BRANCH_CONDITIONAL: 'conditional',
  BRANCH_DIRECT_CALL: 'directCall',
  BRANCH_INDIRECT_CALL: 'indirectCall',
  BRANCH_RETURN: 'return',
};

export const ACCESS_TYPES = ['LOAD', 'RFO', 'PREFETCH', 'WRITE', 'TRANSLATION'] as const;
type AccessType = (typeof ACCESS_TYPES)[number];

const LOWER_ORIGINS: Record<AccessType, string[]> = {
  LOAD: ['fetch', 'load'],
  RFO: ['store', 'atomic'],
  PREFETCH: ['prefetch'],
  WRITE: ['writeBack'],
  TRANSLATION: ['pageWalk'],
};
const L1_ORIGINS = { ...LOWER_ORIGINS, RFO: ['atomic'], WRITE: ['store'] };

export interface CoreFigures {
  instructions: Figure;
  cycles: Figure;
  /** These two leave out the kind "other", as ChampSim does. */
  branches: Figure;
  mispredicts: Figure;
  mispredictsByKind: [string, Figure][];
  robAtMispredict: Figure;
}

/** As ChampSim counts: a merge is also a miss. */
export interface Tally {
  hit: Figure;
  miss: Figure;
  merge: Figure;
}

export interface CacheFigures {
  name: string;
  /** The cores that use it. */
  byCore: Map<number, Record<AccessType, Tally>>;
  prefetch: { requested: Figure; issued: Figure; useful: Figure; useless: Figure };
  missLatency: Figure;
}

export interface ChannelFigures {
  reads: { hit: Figure; miss: Figure };
  writes: { hit: Figure; miss: Figure };
  refreshes: Figure;
}

export function sum(figures: Figure[]): Figure {
  return figures.reduce((total, figure) => (total === null || figure === null ? null : total + figure), 0);
}

export function difference(a: Figure, b: Figure): Figure {
  return a === null || b === null ? null : a - b;
}

export function quotient(part: Figure, whole: Figure, scale = 1): Figure {
  return part === null || whole === null || whole === 0 ? null : (scale * part) / whole;
}

function byType(tally: (type: AccessType) => Tally): Record<AccessType, Tally> {
  return Object.fromEntries(ACCESS_TYPES.map((type) => [type, tally(type)])) as Record<AccessType, Tally>;
}

/** A run's statistics in ChampSim's terms. docs/champsim.md says where the definitions differ. */
export class ChampSimFigures {
  readonly cores: CoreFigures[] = [];
  readonly caches: CacheFigures[];
  readonly channels: ChannelFigures[];

  constructor(private readonly run: ChampSimRun) {
    while (this.has(`core${this.cores.length}.instructions`)) this.cores.push(this.core(this.cores.length));
    this.caches = this.cores.flatMap((_, core) => [
      ...this.tlb(core, 'STLB'),
      ...this.privateCache(core, 'L2C', 'l2', LOWER_ORIGINS),
      ...this.privateCache(core, 'L1I', 'l1i', L1_ORIGINS),
      ...this.privateCache(core, 'L1D', 'l1d', L1_ORIGINS),
      ...this.tlb(core, 'ITLB'),
      ...this.tlb(core, 'DTLB'),
    ]);
    if (this.has('llc.accesses')) this.caches.push(this.llc());
    const channels = this.has('dram.refreshes') ? run.machine.memory.channels : 0;
    this.channels = Array.from({ length: channels }, (_, channel) => this.channel(channel));
  }

  private has(name: string): boolean {
    return name in this.run.stats;
  }

  private read(name: string): Figure {
    return this.has(name) ? this.run.stats[name] : null;
  }

  private core(index: number): CoreFigures {
    const read = (name: string): Figure => this.read(`core${index}.${name}`);
    const byKind = (counter: string): [string, Figure][] =>
      Object.entries(BRANCH_KINDS).map(([name, kind]) => [name, read(`branch.by.${kind}.${counter}`)]);
    const total = (counter: string): Figure => sum(byKind(counter).map(([, count]) => count));
    return {
      instructions: read('instructions'),
      cycles: read('cycles'),
      branches: total('branches'),
      mispredicts: total('mispredicts'),
      mispredictsByKind: byKind('mispredicts'),
      robAtMispredict: quotient(read('branch.robAtMispredicts'), total('mispredicts')),
    };
  }

  private privateCache(
    core: number,
    name: string,
    level: string,
    origins: typeof L1_ORIGINS,
  ): CacheFigures[] {
    const cache = `core${core}.${level}`;
    if (!this.has(`${cache}.accesses`)) return [];
    const tallies = this.tallies(`${cache}.by`, origins, this.read(`${cache}.prefetch.issued`));
    return [this.cache(`cpu${core}_${name}`, cache, new Map([[core, tallies]]))];
  }

  private llc(): CacheFigures {
    // Its own prefetches are not counted by core.
    const own = this.cores.length === 1 ? this.read('llc.prefetch.issued') : 0;
    const tallies = this.cores.map((_, core) => this.tallies(`llc.core${core}`, LOWER_ORIGINS, own));
    return this.cache('LLC', 'llc', new Map(tallies.entries()));
  }

  private tallies(
    prefix: string,
    origins: typeof L1_ORIGINS,
    ownPrefetches: Figure,
  ): Record<AccessType, Tally> {
    return byType((type) => {
      const total = (counter: string): Figure =>
        sum(origins[type].map((origin) => this.read(`${prefix}.${origin}.${counter}`)));
      const miss = sum([total('misses'), total('merges')]);
      return {
        hit: difference(total('accesses'), miss),
        miss: sum([miss, type === 'PREFETCH' ? ownPrefetches : 0]),
        merge: total('merges'),
      };
    });
  }

  private cache(name: string, prefix: string, byCore: CacheFigures['byCore']): CacheFigures {
    const read = (counter: string): Figure => this.read(`${prefix}.${counter}`);
    const prefetch = {
      requested: read('prefetch.requested'),
      issued: read('prefetch.issued'),
      useful: sum([read('prefetch.timely'), read('prefetch.late')]),
      useless: read('prefetch.useless'),
    };
    return { name, byCore, prefetch, missLatency: quotient(read('missCycles'), read('misses')) };
  }

  /** Every look-up is a LOAD, and a TLB has no prefetcher. */
  private tlb(core: number, name: string): CacheFigures[] {
    const prefix = `core${core}.${name.toLowerCase()}`;
    const miss = this.read(`${prefix}.misses`);
    if (miss === null) return [];
    const lookUps = { hit: difference(this.read(`${prefix}.accesses`), miss), miss, merge: null };
    const tallies = byType((type) => (type === 'LOAD' ? lookUps : { hit: 0, miss: 0, merge: 0 }));
    const prefetch = { requested: 0, issued: 0, useful: 0, useless: 0 };
    return [{ name: `cpu${core}_${name}`, byCore: new Map([[core, tallies]]), prefetch, missLatency: null }];
  }

  private channel(index: number): ChannelFigures {
    const { channels, ranks } = this.run.machine.memory;
    const rowBuffer = (queue: string): ChannelFigures['reads'] => ({
      hit: this.read(`dram.channel${index}.${queue}.rowHits`),
      miss: this.read(`dram.channel${index}.${queue}.rowMisses`),
    });
    // All ranks of all channels refresh together.
    const refreshes = quotient(this.read('dram.refreshes'), channels * ranks);
    return { reads: rowBuffer('reads'), writes: rowBuffer('writes'), refreshes };
  }
}
