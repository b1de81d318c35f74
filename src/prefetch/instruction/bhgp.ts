import * as z from 'zod';
import { bitsFor } from '../../kernel/bits.js';
import { integer } from '../../kernel/settings.js';
import { BranchKind } from '../../ports/instruction-ring.js';
import { ADDRESS_BITS } from '../data/lines.js';
import { definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, InstructionEvent, Prefetcher, PrefetchHost } from '../prefetcher.js';
import { LruTable } from '../tables/lru-table.js';
import { bufferBits, impliedBuffer, tableBits, tableShape } from './history-table.js';
import { missesCache, RecentFetches } from './recent-fetches.js';

const schema = z.strictObject({
  distance: integer(5, 1, 64, 'Branches from a trigger to the block that it prefetches.'),
  ...tableShape,
  maxLength: integer(16, 1, 1024, 'The most lines of a block that an entry can name.'),
});
type Parameters = z.infer<typeof schema>;

/** Basic blocks are numbered from 0. Each ends with a branch, taken or not. */
class BranchHistoryPrefetcher implements Prefetcher {
  readonly counters = { blocksRecorded: 0, triggers: 0 };

  private readonly table: LruTable;
  private readonly firstLines: Float64Array;
  private readonly lengths: Uint16Array;

  private readonly fetches: RecentFetches;
  /** By instruction. */
  private readonly blockOf: Float64Array;
  /** By block, in rings as long as that of the instructions. */
  private readonly starts: Float64Array;
  private readonly branches: Float64Array;
  private openBlock = 0;
  private isOpenBlockEmpty = true;
  private hasOpenBlockMissed = false;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.table = new LruTable(parameters.sets, parameters.ways);
    this.firstLines = new Float64Array(this.table.size);
    this.lengths = new Uint16Array(this.table.size);
    this.fetches = new RecentFetches(parameters.distance + 1);
    this.blockOf = new Float64Array(this.fetches.size);
    this.starts = new Float64Array(this.fetches.size);
    this.branches = new Float64Array(this.fetches.size);
  }

  onFetch(instruction: InstructionEvent): void {
    const { fetches, openBlock } = this;
    const slot = fetches.slotOf(openBlock);
    this.blockOf[fetches.add(instruction)] = openBlock;
    if (this.isOpenBlockEmpty) this.starts[slot] = instruction.pc;
    this.isOpenBlockEmpty = instruction.branch !== BranchKind.None;
    if (instruction.branch === BranchKind.None) return;
    this.branches[slot] = instruction.pc;
    if (this.hasOpenBlockMissed) this.record(openBlock);
    this.hasOpenBlockMissed = false;
    this.openBlock++;
    this.prefetchFor(slot);
  }

  onAccess(access: AccessEvent): void {
    if (!missesCache(access)) return;
    const { fetches, openBlock } = this;
    const number = fetches.numberOf(access);
    const block = number === fetches.count ? openBlock : this.blockOf[fetches.slotOf(number)];
    if (block === openBlock) this.hasOpenBlockMissed = true;
    else this.record(block);
  }

  private prefetchFor(branch: number): void {
    const entry = this.table.find(this.setOf(branch), this.tagOf(branch));
    if (entry < 0) return;
    this.counters.triggers++;
    for (let i = 0; i < this.lengths[entry]; i++) this.host.prefetch(this.firstLines[entry] + i);
  }

  private record(block: number): void {
    const { fetches, table } = this;
    const { distance, maxLength } = this.parameters;
    const first = Math.floor(this.starts[fetches.slotOf(block)] / this.host.lineSize);
    const last = Math.floor(this.branches[fetches.slotOf(block)] / this.host.lineSize);
    // A switch of threads can leave a block that ends before it starts.
    if (block < distance || last < first) return;
    const trigger = fetches.slotOf(block - distance);
    const set = this.setOf(trigger);
    const tag = this.tagOf(trigger);
    const known = table.find(set, tag);
    const entry = known >= 0 ? known : table.allocate(set, tag);
    this.firstLines[entry] = first;
    this.lengths[entry] = Math.min(maxLength, last - first + 1);
    this.counters.blocksRecorded++;
  }

  private setOf(branch: number): number {
    return (this.branches[branch] >> this.host.pcShift) & (this.table.sets - 1);
  }

  /** The whole address, folded into 32 bits. */
  private tagOf(branch: number): number {
    const pc = this.branches[branch];
    return pc ^ Math.imul(pc / 2 ** 32, 0x9e3779b1);
  }
}

export const bhgp = definePrefetcher({
  name: 'bhgp',
  summary: 'Ties each basic block that missed to a branch some blocks earlier.',
  source: 'V. Srinivasan et al., "Branch History Guided Instruction Prefetching", 2001',
  levels: ['l1i'],
  parameters: schema,
  implies: () => ({ ...impliedBuffer(64, 4), 'l1i.confirmationBit': true }),
  // The last terms are the queue of branches, and the start, length and miss bit of the current block.
  storageBits: (parameters, cache) =>
    tableBits(parameters) +
    bufferBits(cache) +
    parameters.distance * ADDRESS_BITS +
    (ADDRESS_BITS + bitsFor(parameters.maxLength) + 1),
  create: (parameters, host) => new BranchHistoryPrefetcher(parameters, host),
});
