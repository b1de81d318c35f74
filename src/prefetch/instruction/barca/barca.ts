import { BranchKind } from '../../../ports/instruction-ring.js';
import { definePrefetcher } from '../../prefetcher.js';
import type {
  AccessEvent,
  EvictionEvent,
  FillEvent,
  InstructionEvent,
  Prefetcher,
  PrefetchHost,
} from '../../prefetcher.js';
import { AreaMap } from './area-map.js';
import { CandidateQueue } from './candidate-queue.js';
import { EdgeTable } from './edge-table.js';
import { GraphSearch } from './graph-search.js';
import { RecentRegions } from './recent-regions.js';
import { barcaSchema, type BarcaParameters } from './settings.js';
import { ShadowCache } from './shadow-cache.js';
import { storageBits } from './storage.js';

const enum Length {
  /** A trace does not say how long a call is. */
  AssumedCall = 4,
}

export class BarcaPrefetcher implements Prefetcher {
  readonly counters = {
    searches: 0,
    candidates: 0,
    fromMainQueue: 0,
    fromSpareQueue: 0,
    useful: 0,
    late: 0,
    useless: 0,
    edgesReplaced: 0,
    areasReplaced: 0,
    halvings: 0,
    queueBusyCycles: 0,
  };
  readonly edges: EdgeTable;
  readonly areas: AreaMap;
  readonly main: CandidateQueue;
  readonly spare: CandidateQueue;
  private readonly shadow: ShadowCache;
  private readonly returns: RecentRegions;
  private readonly searched: RecentRegions;
  private readonly search: GraphSearch;
  /** The region of the last fetch, and the handle of the edge into it; -1 for none. */
  private region = -1;
  private entry = -1;
  private isAwake = false;
  private lastTick = -1;

  constructor(
    private readonly parameters: BarcaParameters,
    private readonly host: PrefetchHost,
  ) {
    this.edges = new EdgeTable(parameters, this.counters);
    this.areas = new AreaMap(parameters, host.random, this.counters);
    this.main = new CandidateQueue(parameters.mainQueue);
    this.spare = new CandidateQueue(parameters.spareQueue);
    this.shadow = new ShadowCache(parameters, host, this.edges, this.counters);
    this.returns = new RecentRegions(parameters.returnStack);
    this.searched = new RecentRegions(parameters.recentSearches);
    this.search = new GraphSearch(parameters, this.edges, this.areas, this.shadow, this.returns);
  }

  onAccess({ line, hit }: AccessEvent): void {
    const { edges } = this;
    this.main.drop(line);
    this.shadow.demand(line, hit);
    const region = this.regionOf(line);
    if (region !== this.region) {
      const edge = this.region < 0 ? -1 : this.traverse(this.region, region);
      this.region = region;
      this.entry = edge < 0 ? -1 : edges.handles[edge];
      this.searchUnlessRecent(region, edge);
    }
    const entry = edges.edgeOf(this.entry);
    if (entry >= 0) edges.patterns.set(entry, line - region * this.parameters.regionLines);
  }

  onEviction({ line }: EvictionEvent): void {
    this.shadow.remove(line);
  }

  onFill({ line, prefetched }: FillEvent): void {
    this.shadow.refresh(line);
    if (!prefetched && this.parameters.searchOnFill) this.searchUnlessRecent(this.regionOf(line), -1);
  }

  onBranch({ branch, pc, length, target }: InstructionEvent): void {
    if (branch === BranchKind.DirectCall || branch === BranchKind.IndirectCall) {
      this.returns.push(this.regionAt(pc + (length || Length.AssumedCall)));
    } else if (branch === BranchKind.Return) {
      const from = this.regionAt(pc);
      const to = this.regionAt(target);
      if (this.parameters.searchOnReturn) this.searchUnlessRecent(from, -1);
      if (from !== to && this.parameters.returnStack > 0) this.edges.isReturn[this.traverse(from, to)] = 1;
      this.returns.pop();
    }
  }

  onTick(): number {
    const { host, main, spare } = this;
    const { issueWidth, spareWhenIdle } = this.parameters;
    this.lastTick = host.cycle;
    for (let taken = 0; taken < issueWidth && host.queued < host.queueSize; taken++) {
      if (main.length > 0) this.counters.fromMainQueue += this.issueHead(main);
      else if (spare.length === 0 || (spareWhenIdle && host.queued > 0)) break;
      else this.counters.fromSpareQueue += this.issueHead(spare);
    }
    if (host.queued > 0) this.counters.queueBusyCycles++;
    this.isAwake = main.length + spare.length + host.queued > 0;
    return this.isAwake ? 1 : 0;
  }

  /** Returns the number of lines that the cache accepted. */
  private issueHead(queue: CandidateQueue): number {
    const line = queue.lines[0];
    // A demand or an earlier entry may have asked for the line while this one waited.
    const isAccepted = !this.shadow.has(line) && this.host.prefetch(line);
    if (isAccepted) this.shadow.addPrefetch(line, queue.owners[0]);
    queue.removeAt(0);
    return isAccepted ? 1 : 0;
  }

  private searchUnlessRecent(region: number, entry: number): void {
    if (this.searched.has(region)) return;
    this.searched.push(region);
    this.search.run(this.areas.nodeOf(region), entry);
    const { candidates } = this.search;
    this.counters.searches++;
    this.counters.candidates += candidates.length;
    for (let index = 0; index < candidates.length; index++) {
      if (index < this.parameters.queuedPerSearch) this.main.admit(candidates, index);
      else this.spare.append(candidates, index);
    }
    if (candidates.length === 0 || this.isAwake) return;
    this.isAwake = true;
    this.host.wake(this.lastTick === this.host.cycle ? 1 : 0);
  }

  private traverse(from: number, to: number): number {
    return this.edges.traverse(this.areas.nodeOf(from), this.areas.nodeOf(to));
  }

  private regionOf(line: number): number {
    return Math.floor(line / this.parameters.regionLines);
  }

  private regionAt(address: number): number {
    return this.regionOf(Math.floor(address / this.host.lineSize));
  }
}

export const barca = definePrefetcher({
  name: 'barca',
  summary: 'Searches a graph of the jumps between code regions for the lines that are likely to come next.',
  source: 'D. A. Jiménez et al., "BARÇA: Branch Agnostic Region Searching Algorithm", 2020',
  levels: ['l1i'],
  parameters: barcaSchema,
  storageBits,
  create: (parameters, host) => new BarcaPrefetcher(parameters, host),
});
