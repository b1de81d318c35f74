import type { Context } from '../ports/context.js';
import { Origin } from '../ports/message.js';
import type { AccessEvent, EvictionEvent, FillEvent } from './prefetcher.js';
import type { CacheWatcher } from './throttle/throttle.js';

const BLOCK_LINES = 1024;

/**
 * Counts exactly, and for the statistics alone, the demand misses on lines that the fill of a prefetch had
 * evicted. It watches one private cache, or all banks of the LLC.
 */
export class PollutionCounter implements CacheWatcher {
  private readonly counters = { own: 0, other: 0 };
  /** In the LLC, by offender and then by victim. */
  private readonly pairs: { misses: number }[][];
  /** For each absent line, 1 + the core whose prefetch evicted it, or 0. */
  private readonly blocks = new Map<number, Uint8Array>();

  /** `cores` is 0 for a private cache. */
  constructor({ statistics }: Context, name: string, cores: number) {
    statistics.add(`${name}.pollution`, this.counters);
    const each = Array.from({ length: cores }, (_, core) => core);
    this.pairs = each.map((offender) =>
      each.map((victim) => statistics.add(`${name}.pollution.core${offender}.core${victim}`, { misses: 0 })),
    );
  }

  onAccess({ line, core, demand, hit, merged }: AccessEvent): void {
    if (!demand || hit || merged) return;
    const offender = (this.blockOf(line)?.[line % BLOCK_LINES] ?? 0) - 1;
    if (offender < 0) return;
    if (offender === core) this.counters.own++;
    else this.counters.other++;
    if (this.pairs.length > 0) this.pairs[offender][core].misses++;
  }

  onEviction({ line }: EvictionEvent): void {
    this.forget(line);
  }

  onFill({ line, victim, otherVictim, origin, core }: FillEvent): void {
    this.forget(line);
    if (victim < 0 || origin !== Origin.Prefetch) return;
    this.blame(victim, core);
    if (otherVictim >= 0) this.blame(otherVictim, core);
  }

  private blame(victim: number, core: number): void {
    let block = this.blockOf(victim);
    if (!block) this.blocks.set(Math.floor(victim / BLOCK_LINES), (block = new Uint8Array(BLOCK_LINES)));
    block[victim % BLOCK_LINES] = core + 1;
  }

  private forget(line: number): void {
    const block = this.blockOf(line);
    if (block) block[line % BLOCK_LINES] = 0;
  }

  private blockOf(line: number): Uint8Array | undefined {
    return this.blocks.get(Math.floor(line / BLOCK_LINES));
  }
}
