import { Next } from '../../../ports/look-ahead.js';
import type { InstructionEvent, PrefetchHost } from '../../prefetcher.js';
import { blockKey, BranchTraceCache } from '../bfetch/branch-trace-cache.js';
import type { ThesisCounters } from './counters.js';
import { NO_BLOCK, type GenerateDeque } from './generate-deque.js';
import type { BFetchThesisParameters } from './settings.js';

/** What the walk is doing, or why it stands still. */
export const enum Walk {
  Advancing,
  Redirected,
  TraceMiss,
  UnknownTarget,
  Confidence,
  Depth,
  DequeFull,
}

/** The key of the block after a branch. `target` is an address or a `Next`. */
export function keyAfter(pc: number, length: number, target: number): number {
  if (target === Next.Unknown) return NO_BLOCK;
  return target === Next.FallsThrough ? blockKey(pc, false, pc + length) : blockKey(pc, true, target);
}

/** The first stage: it extends the predicted path by one block a cycle. */
export class LookAhead {
  readonly traces: BranchTraceCache;
  state = Walk.UnknownTarget;
  /** Negative before the first event, up to which fast-forwarding may have moved the clock. */
  private stateSince = -1;
  private awaitsLink = false;
  /** Copying the core's history is costly, so it waits until there is a branch to predict. */
  private needsHistory = true;
  /** A prediction cannot be taken back, so one that is too unsure waits here for the path's confidence to rise. */
  private hasPrediction = false;
  private predictedKey = NO_BLOCK;
  private probability = 0.5;

  constructor(
    private readonly parameters: BFetchThesisParameters,
    private readonly host: PrefetchHost,
    private readonly deque: GenerateDeque,
    private readonly counters: ThesisCounters,
  ) {
    this.traces = new BranchTraceCache(parameters.traceEntries, parameters.tagBits);
  }

  /** The deque now ends with the block that is being fetched. */
  restart(): void {
    this.needsHistory = true;
    this.hasPrediction = this.awaitsLink = false;
  }

  /** Learns which branch ends a block. Returns whether the walk was waiting for that. */
  link(key: number, { pc, branch, length }: InstructionEvent): boolean {
    if (key === NO_BLOCK) return false;
    this.traces.link(key, pc, branch, length);
    if (!this.awaitsLink || key !== this.deque.keyOf(this.deque.newest)) return false;
    this.awaitsLink = false;
    return true;
  }

  /** Returns whether it moved. */
  step(): boolean {
    this.enter(this.tryToAdvance());
    return this.state === Walk.Advancing;
  }

  /** Books the cycles of the state that ends. */
  enter(state: Walk): void {
    const { walkCycles } = this.counters;
    const now = this.host.cycle;
    const cycles = this.stateSince < 0 ? 0 : now - this.stateSince;
    if (this.state === Walk.Advancing) walkCycles.advancing += cycles;
    else if (this.state === Walk.Depth) walkCycles.depth += cycles;
    else if (this.state === Walk.Confidence) walkCycles.confidence += cycles;
    else if (this.state === Walk.TraceMiss) walkCycles.traceMiss += cycles;
    else if (this.state === Walk.DequeFull) walkCycles.dequeFull += cycles;
    else if (this.state === Walk.Redirected) walkCycles.redirected += cycles;
    else walkCycles.unknownTarget += cycles;
    this.state = state;
    this.stateSince = now;
  }

  private tryToAdvance(): Walk {
    const { deque } = this;
    const { depth } = deque;
    const { thresholds } = this.parameters;
    if (depth >= this.parameters.depth) return Walk.Depth;
    if (!deque.hasRoomFor(deque.newest + 1)) return Walk.DequeFull;
    if (!this.hasPrediction) {
      const key = deque.keyOf(deque.newest);
      if (key === NO_BLOCK) return Walk.UnknownTarget;
      this.awaitsLink ||= !this.predictEndOf(key);
      if (this.awaitsLink) return Walk.TraceMiss;
    }
    if (this.predictedKey === NO_BLOCK) return Walk.UnknownTarget;
    if (deque.pathConfidence * this.probability < thresholds[Math.min(depth, thresholds.length - 1)])
      return Walk.Confidence;
    this.hasPrediction = false;
    deque.push(this.predictedKey, this.probability, this.host.cycle);
    this.counters.depth[depth + 1]++;
    return Walk.Advancing;
  }

  private predictEndOf(key: number): boolean {
    const { traces } = this;
    const { path } = this.host;
    const slot = traces.find(key);
    this.counters.traceCache.lookups++;
    if (slot < 0) return false;
    this.counters.traceCache.hits++;
    if (this.needsHistory) path.restart();
    this.needsHistory = false;
    const pc = traces.pcs[slot];
    const length = traces.lengths[slot];
    this.predictedKey = keyAfter(pc, length, path.follow(pc, traces.kinds[slot], length));
    this.probability = path.probability;
    this.hasPrediction = true;
    return true;
  }
}
