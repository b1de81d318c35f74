import { lowestBit } from '../../../kernel/bits.js';
import type { BranchKind } from '../../../ports/instruction-ring.js';
import { Next } from '../../../ports/look-ahead.js';
import type { PrefetchHost } from '../../prefetcher.js';
import { blockKey, type BranchTraceCache } from './branch-trace-cache.js';
import { countWalk, type StopReason, type WalkCounters } from './counters.js';
import type { MemoryHistory } from './memory-history.js';
import type { BFetchParameters } from './settings.js';

/** The engine that a walker works for. */
export interface WalkOwner {
  readonly counters: WalkCounters;
  readonly trace: BranchTraceCache;
  readonly history: MemoryHistory;
  /** Takes an address that the load with this hash is expected to read. */
  propose(address: number, hash: number): void;
  /** Whether a walk falls through a branch, whatever its prediction. */
  skips(pc: number): boolean;
}

/** Follows the predicted path a block at a time, and works out the addresses of each block's loads. */
export class Walker {
  isWalking = false;
  private key = 0;
  private confidence = 0.5;
  private depth = 0;
  /** Numbers the walks, so that nothing needs clearing between them. */
  private walk = 0;
  /** By entry of the memory history: the last walk that came to it. */
  private readonly visits: Float64Array;
  // By slot, for that walk: the register as first read plus a loop delta for each further visit, and the last line.
  private readonly bases: Float64Array;
  private readonly lines: Float64Array;

  constructor(
    private readonly parameters: BFetchParameters,
    private readonly host: PrefetchHost,
    private readonly owner: WalkOwner,
  ) {
    this.visits = new Float64Array(parameters.historyEntries);
    this.bases = new Float64Array(parameters.historyEntries * parameters.slots);
    this.lines = new Float64Array(this.bases.length);
  }

  /** Starts at a block, with the branch history of the decode stage. */
  start(key: number, confidence: number): void {
    this.host.path.restartAtDecode();
    this.isWalking = true;
    this.key = key;
    this.confidence = confidence;
    this.depth = 0;
    this.walk++;
  }

  stop(reason: StopReason): void {
    if (this.isWalking) countWalk(this.owner.counters, this.depth, reason);
    this.isWalking = false;
  }

  /** One cycle's work. */
  step(): void {
    const entry = this.owner.history.find(this.key);
    if (entry >= 0) this.visit(entry);
    if (++this.depth === this.parameters.maxDepth) this.stop('depthLimit');
    else this.moveOn();
  }

  private visit(entry: number): void {
    const { owner, bases, lines, host } = this;
    const { history } = owner;
    const { slots } = this.parameters;
    const isFirst = this.visits[entry] !== this.walk;
    this.visits[entry] = this.walk;
    for (let slot = entry * slots; slot < (entry + 1) * slots; slot++) {
      const register = history.registers[slot];
      if (register < 0) {
        // A slot that is filled in mid-walk has no latched register, and stays silent.
        bases[slot] = NaN;
        continue;
      }
      bases[slot] = isFirst ? host.register(register) : bases[slot] + history.loopDeltas[slot];
      const address = bases[slot] + history.offsets[slot];
      const line = Math.floor(address / host.lineSize);
      const isRepeat = !isFirst && line === lines[slot];
      lines[slot] = line;
      if (isRepeat || !(address >= 0)) continue;
      const hash = history.loadHashes[slot];
      owner.propose(address, hash);
      this.proposePattern(address, hash, history.linesBelow[slot], -host.lineSize);
      this.proposePattern(address, hash, history.linesAbove[slot], host.lineSize);
    }
  }

  private proposePattern(address: number, hash: number, pattern: number, step: number): void {
    for (let rest = pattern; rest !== 0; rest &= rest - 1)
      this.owner.propose(address + (lowestBit(rest) + 1) * step, hash);
  }

  private moveOn(): void {
    const { trace } = this.owner;
    const slot = trace.find(this.key);
    if (slot < 0) return this.stop('traceMiss');
    const { path } = this.host;
    const pc = trace.pcs[slot];
    const kind: BranchKind = trace.kinds[slot];
    const length = trace.lengths[slot];
    let target: number = Next.FallsThrough;
    if (this.owner.skips(pc)) path.pass(pc, kind, length, false);
    else {
      target = path.follow(pc, kind, length);
      if (target === Next.Unknown) return this.stop('unknownTarget');
      this.confidence *= path.probability;
      if (this.confidence < this.parameters.confidence) return this.stop('confidence');
    }
    this.key = target >= 0 ? blockKey(pc, true, target) : blockKey(pc, false, pc + length);
  }
}
