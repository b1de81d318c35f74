import { bitsFor } from '../../kernel/bits.js';
import { InputError } from '../../kernel/errors.js';
import { formatBytes } from '../../kernel/quantities.js';
import { Page } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import type { TranslationSettings } from './settings.js';

/** Hands out the machine's physical pages. None is ever taken back. */
export class FrameAllocator {
  private readonly bits: number;
  private readonly keys: number[];
  private taken = 0;

  constructor(context: Context, capacity: number, placement: TranslationSettings['placement']) {
    this.bits = bitsFor(capacity / Page.Bytes);
    const random = context.random('frames');
    this.keys = placement === 'shuffled' ? [random.int32(), random.int32(), random.int32()] : [];
  }

  take(): number {
    const frames = 2 ** this.bits;
    if (this.taken === frames) {
      throw new InputError(
        `the workload touches more than the machine's ${formatBytes(frames * Page.Bytes)} of memory; ` +
          'give the machine more memory, with memory.channels, memory.ranks or memory.size',
      );
    }
    // Each round is one-to-one, so that the shuffle needs no table.
    let frame = this.taken++;
    for (const key of this.keys) {
      frame = Math.imul(frame + key, 0x2c1b3c6d) & (frames - 1);
      frame ^= frame >> (this.bits >> 1);
    }
    return frame;
  }
}

const enum Recent {
  Mask = 1023,
}

/** One workload's page table. Pages, and the tables that map them, get their frames on first touch. */
export class AddressSpace {
  /** Level 0 maps pages to frames; each higher level maps a region to the frame of its table. */
  private readonly levels = Array.from({ length: 6 }, () => new Map<number, number>());
  private readonly pages = new Map<number, number>();
  /** Saves most searches of level 0, by a page's low bits. */
  private readonly knownPages = new Float64Array(Recent.Mask + 1).fill(-1);
  private readonly knownFrames = new Int32Array(Recent.Mask + 1);
  /** The same for `pages`, by a frame's. */
  private readonly recentFrames = new Int32Array(Recent.Mask + 1).fill(-1);
  private readonly recentPages = new Float64Array(Recent.Mask + 1);

  constructor(private readonly frames: FrameAllocator) {}

  /** The frame, or -1 if there is none yet. */
  peek(level: number, key: number): number {
    const index = key & Recent.Mask;
    return level === 0 && this.knownPages[index] === key ? this.knownFrames[index] : this.search(level, key);
  }

  frameOf(level: number, key: number): number {
    let frame = this.peek(level, key);
    if (frame >= 0) return frame;
    frame = this.frames.take();
    this.levels[level].set(key, frame);
    if (level === 0) this.pages.set(frame, key);
    this.recentFrames[frame & Recent.Mask] = -1;
    return frame;
  }

  /** The page in a frame, or -1 if the frame holds a table. */
  pageIn(frame: number): number {
    const index = frame & Recent.Mask;
    if (this.recentFrames[index] !== frame) {
      this.recentFrames[index] = frame;
      this.recentPages[index] = this.pages.get(frame) ?? -1;
    }
    return this.recentPages[index];
  }

  /** For observers: these two leave the memos alone. */
  mappedFrame(page: number): number | undefined {
    return this.levels[0].get(page);
  }

  mappedPage(frame: number): number | undefined {
    return this.pages.get(frame);
  }

  private search(level: number, key: number): number {
    const frame = this.levels[level].get(key) ?? -1;
    if (level === 0 && frame >= 0) {
      this.knownPages[key & Recent.Mask] = key;
      this.knownFrames[key & Recent.Mask] = frame;
    }
    return frame;
  }
}
