import * as z from 'zod';
import { bitsFor, isPowerOfTwo } from '../../../kernel/bits.js';
import { flag, integer } from '../../../kernel/settings.js';
import { Next } from '../../../ports/look-ahead.js';
import { ADDRESS_BITS } from '../../data/lines.js';
import { definePrefetcher } from '../../prefetcher.js';
import type { InstructionEvent, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { FetchTargetQueue, Fit } from './fetch-target-queue.js';

const schema = z.strictObject({
  entries: integer(24, 1, 1024, 'Fetch blocks in the fetch target queue.'),
  blocksPerCycle: integer(2, 1, 16, 'Fetch blocks predicted in a cycle, and probed in a cycle.'),
  blockBytes: integer(
    64,
    16,
    1024,
    'A block ends at a taken branch, or at a multiple of this power of two.',
  ).refine(isPowerOfTwo, 'must be a power of two'),
  probe: flag(true, 'Keep lines that are present or on their way out of the prefetch queue.'),
});
type Parameters = z.infer<typeof schema>;

const enum Restart {
  None,
  Redirect,
  Overtaken,
  Diverged,
}

const enum Stall {
  None,
  QueueFull,
  UnknownTarget,
}

class FdipPrefetcher implements Prefetcher {
  readonly counters = {
    blocks: 0,
    flushedBlocks: 0,
    cancelled: 0,
    redirectRestarts: 0,
    overtakenRestarts: 0,
    divergedRestarts: 0,
    queueFullCycles: 0,
    unknownTargetCycles: 0,
    filtered: 0,
  };
  private readonly queue: FetchTargetQueue;
  /** Where the next block starts, or `Next.Unknown`. The fractions here make V8 lay out doubles. */
  private next = 0.5;
  /** Why the walk is to start again from `next` at the next tick. */
  private restart = Restart.None;
  private stall = Stall.None;
  private lastTick = 0.5;
  private lastProbed = -0.5;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.queue = new FetchTargetQueue(parameters.entries);
  }

  /** Unlike accesses, which an ITLB miss delays, these come in order and in step with the core's history. */
  onFetch(instruction: InstructionEvent): void {
    if (this.restart === Restart.None) {
      const fit = this.queue.consume(instruction);
      if (fit === Fit.OnPath) {
        if (this.stall === Stall.QueueFull && !this.queue.isFull) this.host.wake(0);
        return;
      }
      this.restart = fit === Fit.Overtaken ? Restart.Overtaken : Restart.Diverged;
      this.host.wake(0);
    }
    this.next = instruction.taken ? instruction.target : instruction.pc + Math.max(1, instruction.length);
  }

  onRedirect(branch: InstructionEvent): void {
    this.restart = Restart.Redirect;
    this.next = branch.taken ? branch.target : branch.pc + Math.max(1, branch.length);
    this.host.wake(0);
  }

  onTick(): number {
    const { queue, host } = this;
    const { blocksPerCycle } = this.parameters;
    if (this.stall !== Stall.None) this.countStall(host.cycle - this.lastTick - 1);
    this.lastTick = host.cycle;
    if (this.restart !== Restart.None) this.flush();

    let blocks = 0;
    for (; blocks < blocksPerCycle && !queue.isFull && this.next !== Next.Unknown; blocks++) this.predict();
    if (this.next === Next.Unknown) this.stall = Stall.UnknownTarget;
    else this.stall = queue.isFull ? Stall.QueueFull : Stall.None;
    if (blocks === 0) this.countStall(1);

    let hasRoom = true;
    for (let i = 0; i < blocksPerCycle && queue.unprobed > 0 && hasRoom; i++) hasRoom = this.probeBlock();
    if (!hasRoom) host.wakeWhenDrained(host.queueSize - 1);
    return this.stall === Stall.None || (hasRoom && queue.unprobed > 0) ? 1 : 0;
  }

  private countStall(cycles: number): void {
    if (this.stall === Stall.QueueFull) this.counters.queueFullCycles += cycles;
    else this.counters.unknownTargetCycles += cycles;
  }

  private flush(): void {
    const { counters } = this;
    if (this.restart === Restart.Redirect) counters.redirectRestarts++;
    else if (this.restart === Restart.Overtaken) counters.overtakenRestarts++;
    else counters.divergedRestarts++;
    counters.flushedBlocks += this.queue.length;
    counters.cancelled += this.host.cancelQueued();
    this.lastProbed = -1;
    this.restart = Restart.None;
    this.queue.clear();
    this.host.path.restart();
  }

  private predict(): void {
    const { path } = this.host;
    const { blockBytes } = this.parameters;
    const start = this.next;
    const limit = start - (start & (blockBytes - 1)) + blockBytes;
    this.counters.blocks++;
    for (let pc = path.findBranch(start, limit); pc >= 0; pc = path.findBranch(pc + 1, limit)) {
      const target = path.follow(pc, path.kind, path.length);
      if (target === Next.FallsThrough) continue;
      this.next = target;
      return this.queue.push(start, pc + 1, target);
    }
    this.next = limit;
    this.queue.push(start, limit, Next.FallsThrough);
  }

  /** False if the prefetch queue has no room for the rest of the block. */
  private probeBlock(): boolean {
    const { queue, host } = this;
    const block = queue.oldestUnprobed;
    const last = Math.floor((queue.ends[block] - 1) / host.lineSize);
    let line = Math.floor(queue.starts[block] / host.lineSize) + queue.probedLines;
    for (; line <= last; line++, queue.probedLines++) {
      if (line === this.lastProbed) continue;
      if (host.queued >= host.queueSize) return false;
      this.lastProbed = line;
      if (this.parameters.probe && (host.contains(line) || host.inFlight(line))) this.counters.filtered++;
      else host.prefetch(line);
    }
    queue.finishProbing();
    return true;
  }
}

export const fdip = definePrefetcher({
  name: 'fdip',
  summary: "Runs the core's branch predictor ahead of fetch, and asks for the lines on its path.",
  source: 'G. Reinman, B. Calder and T. Austin, "Fetch Directed Instruction Prefetching", 1999',
  levels: ['l1i'],
  followsPredictions: true,
  implies: () => ({ 'core.branch.knownBranchesOnly': true }),
  parameters: schema,
  storageBits: ({ entries, blockBytes }) => entries * (ADDRESS_BITS + bitsFor(blockBytes) + 1),
  create: (parameters, host) => new FdipPrefetcher(parameters, host),
});
