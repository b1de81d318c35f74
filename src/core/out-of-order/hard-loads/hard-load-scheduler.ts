import { bitsFor, lowestBit } from '../../../kernel/bits.js';
import type { InstructionObserver } from '../../../ports/cache.js';
import type { Bus } from '../../../ports/context.js';
import { Info, Operation, Ring, type InstructionRing } from '../../../ports/instruction-ring.js';
import type { CoreParts } from '../../core.js';
import type { CoreSettings } from '../../settings.js';
import { Rob, Scheduler, Waiter } from '../scheduler.js';
import { HardLoadTable } from './hard-load-table.js';
import type { HardLoadSettings } from './settings.js';

/** By `Stall`. */
const SERVERS = ['l1', 'l2', 'llc', 'coherence', 'memory', 'translation'] as const;

/** Atomics do not pass through select. */
function isPlainLoad(info: number): boolean {
  const operation: Operation = info & Info.OperationMask;
  return (info & (Info.CountMask << Info.LoadsShift)) !== 0 && operation < Operation.Fence;
}

/**
 * AlBarakat's hard-load scheduling: select takes the loads that have blocked the ROB before ahead of other
 * ready instructions. Wake-up, the width and the ports are the ordinary scheduler's.
 */
export class HardLoadScheduler extends Scheduler implements InstructionObserver {
  readonly table: HardLoadTable;
  private readonly bus: Bus;
  private readonly pcs: Float64Array;
  private readonly settings: HardLoadSettings;
  /** By ROB index: the stall that the last look-up found, or 0. */
  private readonly hardness: Int32Array;
  /** The ready entries, in two orders. */
  private readonly byAge: Int32Array;
  private readonly byPriority: Int32Array;
  /** What oldest-first would have picked, for the count of overtakes alone. */
  private readonly pickedByAge: Int32Array;
  private lastRetiredAt = 0;
  private readonly counters = {
    trainings: 0,
    hardLoads: 0,
    overtakes: 0,
    servedBy: Object.fromEntries(SERVERS.map((name) => [name, 0])),
  };

  /** `core.renamed` is the ring cursor after the ROB's youngest entry. */
  constructor(
    { context, id, settings, source }: CoreParts,
    private readonly core: { readonly renamed: number },
  ) {
    super(settings);
    this.table = new HardLoadTable(settings.hls);
    this.bus = context.bus;
    this.pcs = source.ring.pc;
    this.settings = settings.hls;
    this.hardness = new Int32Array(this.mask + 1);
    this.byAge = new Int32Array(this.mask + 1);
    this.byPriority = new Int32Array(this.mask + 1);
    this.pickedByAge = new Int32Array(this.width);
    context.statistics.add(`core${id}.hls`, this.counters);
  }

  /** The table, the stall counter of the ROB's head, and a mark for each load that can be waiting. */
  static storageBits({ hls, scheduler, loadQueue }: CoreSettings): number {
    const stallCounter = Math.max(hls.stallBits, bitsFor(hls.minStall + 1));
    // Between look-ups a load has to keep its rank too.
    const mark = hls.lookUpInterval > 1 ? hls.stallBits : 1;
    return HardLoadTable.storageBits(hls) + stallCounter + Math.min(scheduler, loadQueue) * mark;
  }

  override select(now: number, head: number): number {
    this.horizon = now;
    this.turnWheel(now);
    this.horizon = (now + 1) | 0;
    if (this.readyCount === 0) return 0;
    const { picked, ready } = this;
    this.listByAge(head);
    if (this.bus.now % this.settings.lookUpInterval === 0) this.lookUpReadyLoads();
    const anyHard = this.listByPriority((head & this.mask) << Rob.Shift);
    const count = this.pick(anyHard ? this.byPriority : this.byAge, picked);
    if (anyHard) this.countOvertakes(count);
    for (let i = 0; i < count; i++) ready[picked[i] >> (Rob.Shift + 5)] ^= 1 << (picked[i] >> Rob.Shift);
    this.readyCount -= count;
    return count;
  }

  override flush(): void {
    super.flush();
    this.hardness.fill(0);
  }

  /** A load retires in the cycle after its stall ends, and trains the table then. */
  committed(_ring: InstructionRing, slot: number): void {
    const { rob, hardness, settings } = this;
    const index = slot & this.mask;
    const entry = index << Rob.Shift;
    const headSince = this.lastRetiredAt;
    this.lastRetiredAt = this.bus.now | 0;
    if (!isPlainLoad(rob[entry | Rob.Info])) return;
    if (hardness[index] > 0) {
      hardness[index] = 0;
      this.counters.hardLoads++;
      this.counters.servedBy[SERVERS[rob[entry | Rob.Stall]]]++;
    }
    const doneAt = rob[entry | Rob.DoneAt];
    const stall = Math.min((doneAt - headSince) | 0, (doneAt - rob[entry | Rob.RenamedAt]) | 0);
    if (stall < settings.minStall || !this.holdsUpEnough(slot, doneAt)) return;
    this.table.advanceTo(this.bus.now);
    this.table.train(this.pcs[slot], stall);
    this.counters.trainings++;
  }

  /** Whether `minDistance` younger instructions had finished before `doneAt`. */
  private holdsUpEnough(slot: number, doneAt: number): boolean {
    const { rob } = this;
    const inFlight = (this.core.renamed - slot) & Ring.Mask;
    let wanted = this.settings.minDistance;
    for (let age = 1; age < inFlight && wanted > 0; age++) {
      const entry = ((slot + age) & this.mask) << Rob.Shift;
      const isTimed = rob[entry | Rob.FirstWaiter] === Waiter.Timed;
      if (isTimed && ((rob[entry | Rob.DoneAt] - doneAt) | 0) < 0) wanted--;
    }
    return wanted === 0;
  }

  private listByAge(head: number): void {
    const { ready, byAge } = this;
    let word = (head & this.mask) >> 5;
    let bits = ready[word] & (-1 << head);
    for (let i = 0; i < this.readyCount; i++, bits &= bits - 1) {
      while (bits === 0) bits = ready[(word = (word + 1) & (ready.length - 1))];
      byAge[i] = ((word << 5) | lowestBit(bits)) << Rob.Shift;
    }
  }

  private lookUpReadyLoads(): void {
    const { rob, byAge, table } = this;
    table.advanceTo(this.bus.now);
    for (let i = 0; i < this.readyCount; i++) {
      const entry = byAge[i];
      if (isPlainLoad(rob[entry | Rob.Info]))
        this.hardness[entry >> Rob.Shift] = table.stallOf(this.pcs[rob[entry | Rob.Slot]]);
    }
  }

  /** The ROB's head, the hard loads from the hardest, then the rest. False if that is just the order of age. */
  private listByPriority(headEntry: number): boolean {
    const { byAge, byPriority, hardness, readyCount } = this;
    const first = byAge[0] === headEntry ? 1 : 0;
    let count = first;
    byPriority[0] = byAge[0];
    for (let i = first; i < readyCount; i++) {
      const stall = hardness[byAge[i] >> Rob.Shift];
      if (stall === 0) continue;
      let place = count++;
      for (; place > first && hardness[byPriority[place - 1] >> Rob.Shift] < stall; place--)
        byPriority[place] = byPriority[place - 1];
      byPriority[place] = byAge[i];
    }
    if (count === first) return false;
    for (let i = first; i < readyCount; i++)
      if (hardness[byAge[i] >> Rob.Shift] === 0) byPriority[count++] = byAge[i];
    return true;
  }

  /** Takes from `order` what the width and the ports allow. */
  private pick(order: Int32Array, into: Int32Array): number {
    let { loadPorts, storePorts } = this;
    let count = 0;
    for (let i = 0; i < this.readyCount && count < this.width; i++) {
      const info = this.rob[order[i] | Rob.Info];
      const loads = (info >> Info.LoadsShift) & Info.CountMask;
      const stores = (info >> Info.StoresShift) & Info.CountMask;
      if ((loadPorts <= 0 && loads > 0) || (storePorts <= 0 && stores > 0)) continue;
      loadPorts -= loads;
      storePorts -= stores;
      into[count++] = order[i];
    }
    return count;
  }

  private countOvertakes(count: number): void {
    const { picked, pickedByAge } = this;
    const last = this.pick(this.byAge, pickedByAge) - 1;
    for (let i = 0; i < count; i++) {
      const isHard = this.hardness[picked[i] >> Rob.Shift] > 0;
      if (isHard && pickedByAge.lastIndexOf(picked[i], last) < 0) this.counters.overtakes++;
    }
  }
}
