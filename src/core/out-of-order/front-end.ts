import { bitsFor } from '../../kernel/bits.js';
import type { InstructionObserver } from '../../ports/cache.js';
import type { Bus } from '../../ports/context.js';
import { Info, Operation, Ring, type InstructionRing } from '../../ports/instruction-ring.js';
import { Origin } from '../../ports/message.js';
import { Supply, type InstructionSource } from '../../ports/workload.js';
import { AccessPath, type AccessOwner } from '../access-path.js';
import { BranchCounts } from '../branch-counts.js';
import { BranchReporter } from '../branch-reporter.js';
import { Prediction, type BranchUnit } from '../branch/branch-unit.js';
import { selfOf, type Self } from '../constant-self.js';
import type { CoreParts } from '../core.js';
import { Stall } from '../cycle-stack.js';
import { RecencyTable } from '../recency-table.js';
import type { Wakeable } from '../store-queue.js';

/** Times in the pipeline are the low 32 bits of the cycle, compared by their difference. */
export const enum Time {
  /** Further off than any real wait. */
  Never = 1 << 30,
}

const enum Address {
  /** Unlike any shifted int32. */
  None = 0x7fffffff,
}

/** Why fetch has stopped. */
export const enum Hold {
  None,
  /** With `blockingFetch`: until the next instruction's line has come. */
  UntilLine,
  /** Until the instruction in `holdSlot` is decoded. */
  UntilDecode,
  /** Until it has executed. */
  UntilDone,
  /** The source wants an empty pipeline. */
  Drain,
  Idle,
  Finished,
}

/** The bits of `FrontEnd.notes`. */
export const enum Note {
  /** What to blame if the back end had to wait for this instruction. */
  StallMask = 15,
  /** It came from the decoded cache. */
  Decoded = 16,
  /** It still waits for its line. */
  Missing = 32,
  /** It is the first instruction of an L1I access. */
  Leader = 64,
}

/** Fetch and decode. Instructions stay in the source's ring; the stages are cursors into it. */
export class FrontEnd implements AccessOwner {
  fetched = 0;
  decoded = 0;
  hold = Hold.None;
  holdSlot = -1;
  /** When each instruction can enter its next stage: decode, and then rename. */
  readonly readyAt = new Int32Array(Ring.Slots);
  readonly notes = new Uint8Array(Ring.Slots);
  /** What the next instruction fetched will be blamed on. */
  nextStall = Stall.FrontEnd;

  private resumeAt = 0;
  /** Instructions fetched again after a flush keep their first prediction, and are shown to nobody. */
  private refetches = 0;
  private refetchEndsInMispredict = false;
  private redecodes = 0;
  /** The line for which a blocking fetch has waited, and that it need not look up again. */
  private arrivedLine: number = Address.None;
  private readonly blocks: boolean;
  private readonly bus: Bus;
  private readonly source: InstructionSource;
  private readonly ring: InstructionRing;
  private readonly observers: readonly InstructionObserver[];
  private readonly branches: BranchUnit;
  private readonly reporter: BranchReporter;
  private readonly path: AccessPath;
  private readonly decodedCache: RecencyTable | null;
  private readonly counts: BranchCounts;
  private readonly fetchWidth: number;
  private readonly decodeWidth: number;
  private readonly bufferSize: number;
  private readonly robSize: number;
  private readonly hitLatency: number;
  private readonly decodedLatency: number;
  private readonly decodeLatency: number;
  private readonly penalty: number;
  private readonly lineBits: number;
  private readonly windowBits: number;
  private readonly self: Self<FrontEnd>;

  constructor(
    parts: CoreParts,
    private readonly core: Wakeable,
  ) {
    const { context, settings, source } = parts;
    const { entries, ways, window, latency } = settings.decodedCache;
    this.self = selfOf<FrontEnd>(this, parts.isOnlyCore);
    this.bus = context.bus;
    this.source = source;
    this.ring = source.ring;
    this.observers = parts.observers;
    this.branches = parts.branches;
    this.reporter = new BranchReporter(parts);
    this.blocks = settings.blockingFetch;
    this.path = new AccessPath(parts, Origin.Fetch, this.ring.pc, Ring.Slots, this);
    this.decodedCache = entries > 0 ? new RecencyTable(entries, ways) : null;
    this.fetchWidth = settings.fetchWidth;
    this.decodeWidth = settings.decodeWidth;
    this.robSize = settings.rob;
    this.bufferSize = settings.fetchBuffer;
    this.hitLatency = parts.l1i.latency;
    this.decodedLatency = latency;
    this.decodeLatency = settings.decodeLatency;
    this.penalty = settings.mispredictPenalty;
    this.lineBits = bitsFor(parts.l1i.lineSize);
    this.windowBits = bitsFor(window);
    this.counts = new BranchCounts(context, parts.id);
  }

  /** Lets fetch go on after `delay` cycles. */
  resume(delay: number): void {
    this.hold = Hold.None;
    this.holdSlot = -1;
    this.resumeAt = this.bus.now + delay;
  }

  /** The instruction in `holdSlot` has its result after `delay` cycles. */
  resolved(delay: number): void {
    if (this.hold === Hold.UntilDone)
      this.resume(this.nextStall === Stall.Branch ? delay + this.penalty : delay);
  }

  /** Starts again from the oldest instruction that has not retired. */
  flush(): void {
    const { head } = this.ring;
    // A branch that has resolved will not stop the refetch.
    if (this.reporter.mispredicted >= 0 && this.refetches === 0 && this.holdSlot < 0)
      this.reporter.redirect();
    if (this.refetches === 0)
      this.refetchEndsInMispredict = this.holdSlot >= 0 && this.nextStall === Stall.Branch;
    this.refetches += (this.fetched - head) | 0;
    this.redecodes += (this.decoded - head) | 0;
    this.fetched = this.decoded = head;
    this.path.cancelAll();
    this.arrivedLine = Address.None;
    this.nextStall = Stall.Coherence;
    this.resume(this.penalty);
  }

  /** Puts an instruction's late arrival in the back end down to something else. */
  blame(slot: number, stall: Stall): void {
    this.notes[slot] = (this.notes[slot] & ~Note.StallMask) | stall;
  }

  /** Cycles until fetch or decode could move by itself, if it did not in this one. */
  idleCycles(now: number): number {
    const fetch = this.hold === Hold.None ? this.resumeAt - this.bus.now : 0;
    const decode = this.decoded === this.fetched ? 0 : (this.readyAt[this.decoded & Ring.Mask] - now) | 0;
    return Math.min(fetch > 0 ? fetch : Time.Never, decode > 0 ? decode : Time.Never);
  }

  /** Fetches one group, which ends at a taken branch. Returns whether anything moved. */
  fetch(now: number): boolean {
    const self = this.self();
    if (self.hold !== Hold.None || self.resumeAt > self.bus.now) return false;
    if (self.reporter.mispredicted >= 0 && self.refetches === 0) self.reporter.redirect();
    const { ring, readyAt, notes, decodedCache } = self;
    const first = self.fetched;
    let next = first;
    let line = self.arrivedLine;
    let window = Address.None;
    let lineNote = 0;
    let lineLatency = 0;
    let windowNote = 0;
    for (
      let room = Math.min(self.fetchWidth, self.bufferSize - ((first - self.decoded) | 0));
      room > 0;
      room--
    ) {
      if (next === ring.tail && !self.supply(room)) break;
      const slot = next & Ring.Mask;
      const address = ring.pc[slot] | 0;
      let note: number = self.nextStall;
      if (address >> self.lineBits !== line) {
        // With a decoded cache, the ring can lap an access that is still missing.
        if (decodedCache !== null && self.path.isPending(slot)) break;
        line = address >> self.lineBits;
        lineNote = self.path.start(slot, slot) ? 0 : Note.Missing;
        if (lineNote !== 0 && self.blocks) {
          self.hold = Hold.UntilLine;
          break;
        }
        lineLatency = lineNote === 0 ? self.hitLatency : Time.Never;
        note |= Note.Leader;
      }
      if (decodedCache !== null && address >> self.windowBits !== window) {
        window = address >> self.windowBits;
        windowNote = decodedCache.get(window & Address.None) >= 0 ? Note.Decoded : 0;
      }
      readyAt[slot] = now + (windowNote !== 0 ? self.decodedLatency : lineLatency);
      notes[slot] = note | (windowNote !== 0 ? windowNote : lineNote);
      self.nextStall = Stall.FrontEnd;
      next = (next + 1) | 0;
      const isRefetch = self.refetches > 0;
      if (isRefetch) self.refetches--;
      const info = ring.info[slot];
      if ((info & (Info.BranchMask << Info.BranchShift)) !== 0) {
        if (isRefetch) self.repeatPrediction(slot);
        else self.predict(slot, info);
        if (self.hold !== Hold.None || (info & Info.Taken) !== 0) break;
        continue;
      }
      if (self.observers.length > 0 && !isRefetch) self.showFetched(slot);
      if ((info & Info.OperationMask) >= Operation.Fence) {
        self.stop(Hold.UntilDone, slot, Stall.Synchronisation);
        break;
      }
    }
    if (next === first) return false;
    self.fetched = next;
    self.arrivedLine = Address.None;
    return true;
  }

  /** Decodes up to `room` instructions. Returns whether any moved. */
  decode(now: number, room: number): boolean {
    const self = this.self();
    const { readyAt, decodedCache } = self;
    const first = self.decoded;
    const count = Math.min(room, self.decodeWidth, (self.fetched - first) | 0);
    let window = Address.None;
    let done = 0;
    for (; done < count; done++) {
      const slot = (first + done) & Ring.Mask;
      if (((readyAt[slot] - now) | 0) > 0) break;
      readyAt[slot] = now + self.decodeLatency;
      if (slot === self.holdSlot && self.hold === Hold.UntilDecode) self.resume(self.penalty);
      if (decodedCache === null || (self.notes[slot] & Note.Decoded) !== 0) continue;
      const own = self.ring.pc[slot] >> self.windowBits;
      if (own !== window) decodedCache.set((window = own) & Address.None, 0);
    }
    self.decoded = (first + done) | 0;
    if (self.reporter.showsPredictions) self.showDecoded(first, done);
    return done > 0;
  }

  accessDone(leader: number, _stall: Stall, delay: number): void {
    this.core.wake();
    if (this.blocks) {
      this.arrivedLine = (this.ring.pc[leader] | 0) >> this.lineBits;
      return this.resume(delay);
    }
    const { notes, readyAt } = this;
    const end = this.fetched & Ring.Mask;
    const time = (this.bus.now | 0) + delay;
    let slot = leader;
    do {
      if ((notes[slot] & Note.Missing) !== 0) {
        notes[slot] &= ~Note.Missing;
        readyAt[slot] = time;
      }
      slot = (slot + 1) & Ring.Mask;
    } while (slot !== end && (notes[slot] & Note.Leader) === 0);
  }

  private supply(wanted: number): boolean {
    const supply = this.source.supply(wanted);
    if (supply === Supply.Supplied) return true;
    if (supply === Supply.Drain) this.stop(Hold.Drain, -1, Stall.Synchronisation);
    else this.stop(supply === Supply.Idle ? Hold.Idle : Hold.Finished, -1, Stall.Idle);
    return false;
  }

  private predict(slot: number, info: number): void {
    const prediction = this.branches.judge(this.ring, slot);
    this.counts.countBranch(info);
    if (prediction === Prediction.Correct) return this.reporter.predictedWell(slot);
    this.reporter.predictedWrongly(slot);
    this.counts.countMispredict(info, Math.min(this.robSize, (this.decoded - this.ring.head) | 0));
    const passesDecoder = (this.notes[slot] & Note.Decoded) === 0;
    const hold =
      prediction === Prediction.WrongUntilDecode && passesDecoder ? Hold.UntilDecode : Hold.UntilDone;
    this.stop(hold, slot, Stall.Branch);
  }

  private showDecoded(first: number, count: number): void {
    for (let i = 0; i < count; i++) {
      if (this.redecodes > 0) this.redecodes--;
      else this.reporter.decoded((first + i) & Ring.Mask);
    }
  }

  private repeatPrediction(slot: number): void {
    if (this.refetches === 0 && this.refetchEndsInMispredict) this.stop(Hold.UntilDone, slot, Stall.Branch);
  }

  private stop(hold: Hold, slot: number, stall: Stall): void {
    this.hold = hold;
    this.holdSlot = slot;
    this.nextStall = stall;
  }

  private showFetched(slot: number): void {
    for (let i = 0; i < this.observers.length; i++) this.observers[i].fetched?.(this.ring, slot);
  }
}
