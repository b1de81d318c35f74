import { bitsFor } from '../../../kernel/bits.js';
import type { AccessEvent } from '../../prefetcher.js';
import type { SourcedPrefetches } from '../sourced-prefetches.js';
import type { DjoltParameters } from './settings.js';

/** Windows of lines, replaced by LRU. */
class Windows {
  /** -Infinity marks a free slot. */
  readonly starts: Float64Array;
  private readonly lastUse: Float64Array;
  private clock = 0;

  constructor(
    entries: number,
    private readonly width: number,
  ) {
    this.starts = new Float64Array(entries).fill(-Infinity);
    this.lastUse = new Float64Array(entries);
  }

  /** The first slot whose window holds the line, now the most recently used; or -1. */
  find(line: number): number {
    const { starts, width } = this;
    for (let slot = 0; slot < starts.length; slot++) {
      if (starts[slot] <= line && line < starts[slot] + width) {
        this.lastUse[slot] = ++this.clock;
        return slot;
      }
    }
    return -1;
  }

  allocate(start: number): number {
    const { lastUse } = this;
    let victim = 0;
    for (let slot = 1; slot < lastUse.length; slot++) if (lastUse[slot] < lastUse[victim]) victim = slot;
    this.starts[victim] = start;
    lastUse[victim] = ++this.clock;
    return victim;
  }

  free(slot: number): void {
    this.starts[slot] = -Infinity;
    this.lastUse[slot] = 0;
  }
}

/** The fallback: ascending streams, trained by the accesses that would miss without prefetching. */
export class Streams {
  private readonly training: Windows;
  private readonly counts: Uint8Array;
  private readonly monitored: Windows;
  private previousLine = -1;

  constructor(
    private readonly parameters: DjoltParameters,
    private readonly prefetches: SourcedPrefetches,
    private readonly source: number,
  ) {
    this.training = new Windows(parameters.trainingEntries, parameters.streamWindow);
    this.counts = new Uint8Array(parameters.trainingEntries);
    this.monitored = new Windows(parameters.monitorEntries, parameters.streamDistance);
  }

  static storageBits(parameters: DjoltParameters, lineBits: number): number {
    const { trainingEntries, monitorEntries, streamThreshold } = parameters;
    const windows = (entries: number): number => entries * (1 + bitsFor(entries) + lineBits);
    return windows(trainingEntries) + trainingEntries * bitsFor(streamThreshold) + windows(monitorEntries);
  }

  onAccess({ line, hit, firstUse }: AccessEvent): void {
    if (line === this.previousLine && !this.parameters.streamRepeats) return;
    this.previousLine = line;
    const isMonitored = this.advance(line);
    if (hit && !firstUse) return;
    const slot = this.training.find(line);
    if (slot >= 0) this.train(slot, line);
    else if (!isMonitored) this.counts[this.training.allocate(line)] = 0;
  }

  private advance(line: number): boolean {
    const slot = this.monitored.find(line);
    if (slot < 0) return false;
    const { streamDistance, streamDegree } = this.parameters;
    const { starts } = this.monitored;
    for (let i = 0; i < streamDegree; i++)
      this.prefetches.request(starts[slot]++ + streamDistance, this.source);
    return true;
  }

  private train(slot: number, line: number): void {
    const { streamRepeats, streamThreshold, streamDistance } = this.parameters;
    if (!streamRepeats) this.training.starts[slot] = line;
    if (++this.counts[slot] < streamThreshold) return;
    for (let ahead = 1; ahead < streamDistance; ahead++) this.prefetches.request(line + ahead, this.source);
    this.monitored.allocate(line);
    this.training.free(slot);
  }
}
