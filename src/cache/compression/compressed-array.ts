import { LineState } from '../../ports/cache.js';
import type { LineContents } from '../../ports/contents.js';
import type { Context } from '../../ports/context.js';
import type { Message } from '../../ports/message.js';
import type { EvictionCause } from '../../prefetch/prefetcher.js';
import type { CacheOptions } from '../cache-options.js';
import type { L2Settings } from '../settings.js';
import { BaseDeltaImmediate } from './bdi.js';
import { MeteredArray } from './liveness.js';
import { ResidentLru } from './resident-lru.js';
import { Segments } from './segments.js';

/** Sets with twice the tags, in which a line that compresses to half its size takes half the room. */
export class CompressedArray extends MeteredArray {
  /** Set while the machine is being built. Without it nothing compresses. */
  contents: LineContents | null = null;
  private readonly lru: ResidentLru;
  private readonly segments: Segments;
  private readonly compressor: BaseDeltaImmediate;
  private readonly words: Int32Array;
  private readonly outcomes = {
    grown: 0,
    shrunk: 0,
    doubleEvictions: 0,
    lines: {} as Record<string, number>,
  };
  /** A line needs two segments at most, so it displaces at most one line besides `victimLine`. */
  private readonly otherVictim = { line: -1, state: LineState.Invalid, version: 0 };

  constructor(context: Context, options: CacheOptions<L2Settings>) {
    const { settings } = options;
    const tagsPerSet = 2 * settings.ways;
    super(context, { ...options, settings: { ...settings, size: 2 * settings.size, ways: tagsPerSet } });
    const name = `${options.name}.compression`;
    this.policy = this.lru = new ResidentLru(this.tags.lines, tagsPerSet);
    this.segments = new Segments(context, name, this.tags.lines.length, tagsPerSet);
    this.compressor = new BaseDeltaImmediate(this.lineSize);
    this.words = new Int32Array(this.lineSize / 4);
    for (const encoding of this.compressor.encodings) this.outcomes.lines[encoding.name] = 0;
    context.statistics.add(name, this.outcomes);
  }

  linesInSet(line: number): number {
    return this.segments.lineCounts[this.tags.setOf(line)];
  }

  override writeBack(line: Message, version: number): void {
    const wasPresent = this.tags.find(line.line) >= 0;
    super.writeBack(line, version);
    if (wasPresent) this.recompress(line.line);
  }

  /** Sizes a line again, if it is there. One that has grown may leave a victim. */
  recompress(line: number): void {
    const { segments, tags } = this;
    this.victimLine = -1;
    const slot = tags.find(line);
    if (slot < 0) return;
    const needed = this.segmentsFor(line);
    const growth = needed - segments.heldBy(slot);
    if (growth > 0) this.outcomes.grown++;
    if (growth < 0) this.outcomes.shrunk++;
    this.makeRoom(tags.setOf(line), growth, slot);
    segments.assign(slot, needed);
  }

  /** Makes the other line that the last insertion displaced the victim. False if there is none. */
  turnToOtherVictim(): boolean {
    const { otherVictim } = this;
    if (otherVictim.line < 0) return false;
    this.victimLine = otherVictim.line;
    this.victimState = otherVictim.state;
    this.victimVersion = otherVictim.version;
    otherVictim.line = -1;
    this.prefetchUnit?.recorder.forgetOtherVictim();
    return true;
  }

  override remove(slot: number, cause: EvictionCause): void {
    this.segments.assign(slot, 0);
    super.remove(slot, cause);
  }

  protected override chooseSlot(line: number): number {
    const set = this.tags.setOf(line);
    const needed = this.segmentsFor(line);
    this.makeRoom(set, needed, -1);
    // Every line holds a segment, so with a free segment there is a free tag.
    const slot = this.tags.findEmpty(set);
    this.segments.assign(slot, needed);
    return slot;
  }

  private makeRoom(set: number, needed: number, spared: number): void {
    while (this.segments.freeIn(set) < needed) {
      if (this.victimLine >= 0) this.setVictimAside();
      this.evict(this.lru.victim(set, spared));
    }
  }

  private setVictimAside(): void {
    const { otherVictim } = this;
    otherVictim.line = this.victimLine;
    otherVictim.state = this.victimState;
    otherVictim.version = this.victimVersion;
    this.prefetchUnit?.recorder.keepOtherVictim();
    this.outcomes.doubleEvictions++;
  }

  private segmentsFor(line: number): number {
    const { compressor, words } = this;
    const encoding = this.contents?.read(line, words) ? compressor.encode(words) : compressor.uncompressed;
    this.outcomes.lines[encoding.name]++;
    return encoding.bytes <= this.lineSize / 2 ? 1 : 2;
  }
}
