import { bitsFor } from '../../../kernel/bits.js';
import { definePrefetcher } from '../../prefetcher.js';
import type {
  AccessEvent,
  CacheFacts,
  EvictionEvent,
  FillEvent,
  Prefetcher,
  PrefetchHost,
} from '../../prefetcher.js';
import { EntangledTable } from './entangled-table.js';
import { HeadHistory } from './head-history.js';
import { Cause, Requests } from './requests.js';
import { eipSchema, type EipParameters } from './settings.js';

/** A block is a run of consecutive lines, and its head is the first of them. */
class EipPrefetcher implements Prefetcher {
  readonly counters = {
    merges: 0,
    pairings: 0,
    unpaired: 0,
    displaced: 0,
    pairsUsed: 0,
    pairsUnused: 0,
    spillDrops: 0,
    ownBlock: { timely: 0, late: 0 },
    destination: { timely: 0, late: 0 },
    destinationBlock: { timely: 0, late: 0 },
  };
  private readonly table: EntangledTable;
  private readonly history: HeadHistory;
  private readonly requests: Requests;
  private readonly sources: Float64Array;
  private previousLine = -Infinity;
  /** Where the current run began, and the head to which it is credited: an earlier line if it was merged. */
  private runStart = -Infinity;
  private head = -Infinity;

  constructor(
    private readonly parameters: EipParameters,
    private readonly host: PrefetchHost,
  ) {
    this.table = new EntangledTable(parameters);
    this.history = new HeadHistory(parameters.history);
    this.requests = new Requests(parameters.spillQueue, host);
    this.sources = new Float64Array(Math.max(1, parameters.knownSources, parameters.newSources));
  }

  onAccess(access: AccessEvent): void {
    const { line } = access;
    if (access.own) this.creditUse(access);
    if (line === this.previousLine) return;
    this.queuePrefetches(line);
    const isFreshMiss = !access.hit && this.requests.missed(line, access.merged);
    if (line !== this.previousLine + 1) this.startRun(line, isFreshMiss);
    this.previousLine = line;
    this.issue();
  }

  onTick(): number {
    this.issue();
    return 0;
  }

  onFill({ line }: FillEvent): void {
    const issued = this.requests.arrived(line);
    if (issued < 0) return;
    const count = this.history.timelySources(line, issued, this.host.cycle - issued, this.sources);
    if (count < 0) return;
    const source = count === 0 ? -1 : this.chooseSource(line, count);
    if (source < 0) this.counters.unpaired++;
    else {
      this.counters.pairings++;
      this.counters.displaced += this.table.entangle(source, line);
    }
  }

  onEviction({ line, unused, metadata }: EvictionEvent): void {
    if (metadata < Cause.FirstEntry || !this.table.judge(metadata - Cause.FirstEntry, line, !unused)) return;
    if (unused) this.counters.pairsUnused++;
    else this.counters.pairsUsed++;
  }

  private queuePrefetches(line: number): void {
    const { table } = this;
    const entry = table.find(line);
    if (entry < 0) return;
    if (table.sizes[entry] > 0) this.queue(line + 1, table.sizes[entry], Cause.OwnBlock);
    for (let n = 0; n < this.parameters.destinations; n++) {
      const destination = table.destination(entry, n, line);
      if (destination >= 0) this.queue(destination, 1 + table.sizeOf(destination), Cause.FirstEntry + entry);
    }
  }

  private queue(firstLine: number, length: number, cause: number): void {
    if (!this.requests.queue(firstLine, length, cause)) this.counters.spillDrops++;
  }

  private issue(): void {
    this.requests.issue();
    if (this.requests.waiting > 0) this.host.wakeWhenDrained(this.host.queueSize - 1);
  }

  private startRun(line: number, isFreshMiss: boolean): void {
    const { history } = this;
    if (this.previousLine > this.runStart)
      history.recordSize(this.head, this.table.recordSize(this.head, this.previousLine - this.head));
    this.runStart = line;
    this.head = history.headOf(line, this.parameters.mergeWindow);
    if (this.head !== line) this.counters.merges++;
    else if (isFreshMiss || !history.has(line)) history.append(line, this.host.cycle);
  }

  /** Prefers a source that costs no entry, and then one that costs no destination. -1 if none can name the line. */
  private chooseSource(line: number, count: number): number {
    const { table, sources } = this;
    const { knownSources, newSources } = this.parameters;
    for (let i = 0; i < Math.min(count, knownSources); i++) {
      const entry = table.find(sources[i]);
      if (entry >= 0 && table.hasRoom(entry, sources[i], line)) return sources[i];
    }
    for (let i = 0; i < Math.min(count, newSources); i++) {
      const entry = table.find(sources[i]);
      const fits = entry < 0 ? table.modeFor(sources[i], line) > 0 : table.hasRoom(entry, sources[i], line);
      if (fits) return sources[i];
    }
    return table.modeFor(sources[0], line) > 0 ? sources[0] : -1;
  }

  private creditUse({ metadata, hit }: AccessEvent): void {
    let counts = this.counters.destination;
    if (metadata === Cause.OwnBlock) counts = this.counters.ownBlock;
    else if (metadata === Cause.DestinationBlock) counts = this.counters.destinationBlock;
    if (hit) counts.timely++;
    else counts.late++;
  }
}

function storageBits(parameters: EipParameters, cache: CacheFacts): number {
  const lineBits = 64 - bitsFor(cache.lineSize);
  return (
    EntangledTable.storageBits(parameters) +
    HeadHistory.storageBits(parameters, lineBits) +
    Requests.storageBits(parameters, cache, lineBits)
  );
}

export const eip = definePrefetcher({
  name: 'eip',
  summary: 'Pairs each block that missed with one that was fetched a miss latency before it.',
  source: 'A. Ros and A. Jimborean, "The Entangling Instruction Prefetcher", 2020',
  levels: ['l1i'],
  parameters: eipSchema,
  storageBits,
  create: (parameters, host) => new EipPrefetcher(parameters, host),
});
