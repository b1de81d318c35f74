import { bitsFor } from '../../../kernel/bits.js';
import { blockBits } from '../../data/lines.js';
import { definePrefetcher, FillLevel } from '../../prefetcher.js';
import type {
  AccessEvent,
  CacheFacts,
  EvictionEvent,
  InstructionEvent,
  Prefetcher,
  PrefetchHost,
} from '../../prefetcher.js';
import { bufferBits, impliedBuffer, tableBits } from '../history-table.js';
import { missesCache } from '../recent-fetches.js';
import { FetchQueue, NO_RETURN } from './fetch-queue.js';
import { MissHistoryTable, NO_POINTER } from './miss-history-table.js';
import { executionHistorySchema, type ExecutionHistoryParameters } from './settings.js';

class ExecutionHistoryPrefetcher implements Prefetcher {
  readonly counters = {
    created: { plain: 0, return: 0 },
    triggers: { plain: 0, return: 0 },
    lengthened: 0,
    armed: 0,
    retired: 0,
    misses: 0,
    missesInLongStreams: 0,
  };

  private readonly table: MissHistoryTable;
  private readonly queue: FetchQueue;
  /** The pointer kept with each line of the L1I. One in the prefetch buffer has it as its metadata. */
  private readonly pointers = new Map<number, number>();
  /** The active miss record. */
  private activeLine = -1;
  private activePointer = NO_POINTER;
  /** For the counters alone: the run of consecutive lines that the L1I has lacked. */
  private streamEnd = -1;
  private streamLength = 0;

  constructor(
    private readonly parameters: ExecutionHistoryParameters,
    private readonly host: PrefetchHost,
  ) {
    this.table = new MissHistoryTable(parameters);
    this.queue = new FetchQueue(parameters);
  }

  onFetch(instruction: InstructionEvent): void {
    const { table, queue } = this;
    const { triggers, returnAddresses } = table;
    const { pc } = instruction;
    const slot = queue.add(instruction);
    const first = table.firstOf(pc >> this.host.pcShift);
    for (let entry = first; entry < first + table.ways; entry++) {
      if (triggers[entry] !== pc) continue;
      if (returnAddresses[entry] !== NO_RETURN && returnAddresses[entry] !== queue.returnAddresses[slot])
        continue;
      table.touch(entry);
      if (table.confidences[entry] > this.parameters.threshold) this.prefetchStream(entry);
    }
  }

  onAccess(access: AccessEvent): void {
    if (!missesCache(access)) return;
    const { table } = this;
    this.countMiss(access);
    let entry = access.own ? table.follow(access.metadata) : -1;
    if (entry >= 0) table.confidences[entry] = 0;
    else entry = this.learn(access);
    if (entry >= 0) this.pointers.set(access.line, table.pointers[entry]);
  }

  onEviction({ line, unused }: EvictionEvent): void {
    if (unused) return;
    const entry = this.table.follow(this.pointers.get(line) ?? NO_POINTER);
    this.pointers.delete(line);
    if (entry < 0) return;
    this.table.confidences[entry] = 2 ** this.parameters.confidenceBits - 1;
    this.counters.armed++;
  }

  private prefetchStream(entry: number): void {
    const { table, counters } = this;
    for (let i = 0; i < table.lengths[entry]; i++)
      this.host.prefetch(table.firstLines[entry] + i, FillLevel.Here, table.pointers[entry]);
    if (table.returnAddresses[entry] === NO_RETURN) counters.triggers.plain++;
    else counters.triggers.return++;
    if (--table.confidences[entry] > this.parameters.threshold) return;
    table.invalidate(entry);
    counters.retired++;
  }

  /** Returns the entry that now holds the line, or -1. */
  private learn(access: AccessEvent): number {
    const { table } = this;
    let entry = access.line === this.activeLine + 1 ? table.follow(this.activePointer) : -1;
    if (entry >= 0 && table.lengths[entry] < this.parameters.maxLength) {
      table.lengths[entry]++;
      this.counters.lengthened++;
    } else entry = this.createEntry(access);
    this.activeLine = access.line;
    this.activePointer = entry < 0 ? NO_POINTER : table.pointers[entry];
    return entry;
  }

  private createEntry(access: AccessEvent): number {
    const { queue, counters } = this;
    const { distance, returns, offsetBits } = this.parameters;
    const missing = queue.numberOf(access);
    if (missing < distance) return -1;
    const slot = queue.slotOf(missing - distance);
    const top = queue.returnAddresses[slot];
    const offset = access.address - top;
    const reach = 2 ** (offsetBits - 1);
    const fits = top !== NO_RETURN && offset >= -reach && offset < reach;
    const isTied = returns && fits && queue.spansReturn(missing - distance, missing);
    if (isTied) counters.created.return++;
    else counters.created.plain++;
    const trigger = queue.pcs[slot];
    return this.table.create(trigger >> this.host.pcShift, trigger, isTied ? top : NO_RETURN, access.line);
  }

  private countMiss({ line }: AccessEvent): void {
    const { counters } = this;
    const length = (this.streamLength = line === this.streamEnd ? this.streamLength + 1 : 1);
    const excess = length - this.parameters.maxLength;
    this.streamEnd = line + 1;
    counters.misses++;
    if (excess > 0) counters.missesInLongStreams += excess === 1 ? length : 1;
  }
}

function storageBits(parameters: ExecutionHistoryParameters, cache: CacheFacts): number {
  const pointer = bitsFor(parameters.sets * parameters.ways) + parameters.generationBits;
  const activeRecord = blockBits(cache.lineSize) + pointer;
  return (
    tableBits(parameters) +
    bufferBits(cache) +
    (cache.lines + cache.bufferLines) * pointer +
    FetchQueue.storageBits(parameters) +
    activeRecord
  );
}

export const executionHistory = definePrefetcher({
  name: 'execution-history',
  summary:
    'Ties each run of missed lines to an earlier instruction, which asks for them once they are evicted.',
  source: 'Y. Zhang, S. Haga and R. Barua, "Execution History Guided Instruction Prefetching", 2002',
  levels: ['l1i'],
  parameters: executionHistorySchema,
  implies: () => ({ ...impliedBuffer(16, 0), 'l1i.prefetchProbe': false }),
  storageBits,
  create: (parameters, host) => new ExecutionHistoryPrefetcher(parameters, host),
});
