import * as z from 'zod';
import { bitsFor } from '../../kernel/bits.js';
import { flag, integer } from '../../kernel/settings.js';
import { definePrefetcher } from '../prefetcher.js';
import type {
  AccessEvent,
  Aggressiveness,
  CacheFacts,
  Prefetcher,
  PrefetcherDescription,
  PrefetchHost,
} from '../prefetcher.js';
import { checkLadder, ladderDegreesSetting, ladderDistancesSetting, ladderOf } from './ladder.js';
import { blockBits } from './lines.js';
import { staysInPage } from './page.js';
import { DEMANDS_AND_PREFETCHES, originsSetting, Trigger } from './triggers.js';

const enum State {
  Free,
  /** One miss seen. */
  Allocated,
  /** A second has suggested a direction. */
  Training,
  /** A third has confirmed it. */
  Monitoring,
}

const schema = z
  .strictObject({
    degree: integer(4, 1, 64, 'Lines asked for on each access to a monitored region.'),
    distance: integer(
      64,
      1,
      1024,
      'The span of a monitored region, which limits how far a stream runs ahead.',
    ),
    streams: integer(32, 1, 1024, 'Streams that are tracked.'),
    window: integer(16, 2, 1024, 'How near to its first miss the two that confirm a stream must lie.'),
    stopAtPage: flag(true, 'A stream trains within a page and ends at its edge.'),
    origins: originsSetting(DEMANDS_AND_PREFETCHES),
    ladderDegrees: ladderDegreesSetting([1, 1, 2, 4, 4]),
    ladderDistances: ladderDistancesSetting([4, 8, 16, 32, 64]),
  })
  .superRefine(checkLadder);
type Parameters = z.infer<typeof schema>;

class Stream {
  state = State.Free;
  core = 0;
  /** The trailing edge of the monitored region; until then, the first miss. */
  start = 0;
  /** The leading edge: the last line asked for. */
  end = 0;
  direction = 1;
  lastUse = 0;
}

class StreamPrefetcher implements Prefetcher {
  readonly counters = { allocations: 0, confirmations: 0 };
  private readonly trigger: Trigger;
  private readonly streams: Stream[];
  private clock = 0;
  private degree: number;
  private distance: number;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.trigger = new Trigger({ trigger: 'access', origins: parameters.origins });
    this.streams = Array.from({ length: parameters.streams }, () => new Stream());
    this.degree = parameters.degree;
    this.distance = parameters.distance;
  }

  setAggressiveness({ degree, distance }: Aggressiveness): void {
    this.degree = degree;
    this.distance = distance;
  }

  describe(): PrefetcherDescription {
    const streams = this.streams.filter(({ state }) => state !== State.Free).length;
    return { values: { degree: this.degree, distance: this.distance, 'streams tracked': streams } };
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const monitor = this.findMonitor(access);
    if (monitor !== undefined) this.advance(monitor);
    else if (!access.hit && !access.merged) this.learnFromMiss(access);
  }

  private findMonitor({ line, core }: AccessEvent): Stream | undefined {
    for (const stream of this.streams) {
      const { start, end } = stream;
      const inRegion = start < end ? line >= start && line <= end : line >= end && line <= start;
      if (inRegion && stream.state === State.Monitoring && stream.core === core) return stream;
    }
    return undefined;
  }

  private learnFromMiss({ line, core }: AccessEvent): void {
    let oldest = this.streams[0];
    for (const stream of this.streams) {
      if (stream.core === core && this.isTrainedBy(stream, line)) return this.train(stream, line);
      if (stream.lastUse < oldest.lastUse) oldest = stream;
    }
    this.counters.allocations++;
    oldest.state = State.Allocated;
    oldest.core = core;
    oldest.start = oldest.end = line;
    oldest.lastUse = ++this.clock;
  }

  private isTrainedBy({ state, start }: Stream, line: number): boolean {
    if (state !== State.Allocated && state !== State.Training) return false;
    return Math.abs(line - start) <= this.parameters.window && this.canReach(start, line - start);
  }

  private train(stream: Stream, line: number): void {
    stream.lastUse = ++this.clock;
    if (line === stream.start) return;
    const direction = line > stream.start ? 1 : -1;
    if (stream.state === State.Allocated) {
      stream.state = State.Training;
      stream.direction = direction;
    } else if (direction === stream.direction) {
      this.counters.confirmations++;
      stream.state = State.Monitoring;
      stream.end = line;
      this.advance(stream);
    } else {
      stream.state = State.Allocated;
      stream.start = stream.end = line;
    }
  }

  private advance(stream: Stream): void {
    const { direction } = stream;
    stream.lastUse = ++this.clock;
    for (let count = 0; count < this.degree; count++) {
      if (!this.canReach(stream.end, direction)) {
        stream.state = State.Free;
        stream.lastUse = 0;
        return;
      }
      stream.end += direction;
      this.host.prefetch(stream.end);
    }
    if (Math.abs(stream.end - stream.start) > this.distance) {
      stream.start = stream.end - direction * this.distance;
    }
  }

  private canReach(line: number, offset: number): boolean {
    return this.parameters.stopAtPage
      ? staysInPage(line, offset, this.host.linesPerPage)
      : line + offset >= 0;
  }
}

function storageBits({ streams, distance, ladderDistances }: Parameters, cache: CacheFacts): number {
  const start = blockBits(cache.lineSize);
  const span = bitsFor(Math.max(distance, ...ladderDistances) + 1);
  const stateAndDirection = 3;
  return streams * (start + span + stateAndDirection + bitsFor(streams));
}

export const stream = definePrefetcher({
  name: 'stream',
  summary: 'Detects runs of nearby misses in one direction, and keeps a set distance ahead of each.',
  source:
    'S. Srinath et al., "Feedback Directed Prefetching: Improving the Performance and Bandwidth-Efficiency of Hardware Prefetchers", 2007',
  levels: ['l1d', 'l2', 'llc'],
  parameters: schema,
  storageBits,
  ladder: ladderOf,
  create: (parameters, host) => new StreamPrefetcher(parameters, host),
});
