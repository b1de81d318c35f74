import type { Actor, Ledger } from './ledger.js';

const MAX_TIMELINE_EVENTS = 500_000;

export interface TimelineSpan {
  thread: number;
  /** Spans of one thread do not overlap, except that phases lie over the others. */
  kind: 'running' | 'holding' | 'lock' | 'barrier' | 'wait' | 'sleeping' | 'ready' | 'phase';
  name: string;
  start: number;
  end: number;
}

/** Times are in cycles since the start of the run. */
export interface SyncTimeline {
  clockMHz: number;
  threads: { index: number; name: string }[];
  spans: TimelineSpan[];
  handOffs: { lock: string; from: number; released: number; to: number; acquired: number }[];
  /** At barriers whose waits have no known end. */
  arrivals: { barrier: string; thread: number; cycle: number }[];
  /** The cycle at which `MAX_TIMELINE_EVENTS` ended the recording; null if it is complete. */
  cutAt: number | null;
}

/** `object` is an address, a phase's index, or -1. */
interface Span {
  thread: number;
  kind: TimelineSpan['kind'];
  object: number;
  start: number;
  end: number;
}

const LABELS: Record<Span['kind'], [plain: string, beforeObject: string]> = {
  running: ['running', ''],
  holding: ['running', 'holding '],
  lock: ['running', 'waiting for '],
  barrier: ['running', 'at barrier '],
  wait: ['running', 'waiting on '],
  sleeping: ['sleeping', 'sleeping on '],
  ready: ['waiting for a core', ''],
  phase: ['', ''],
};

type Activity = Pick<Span, 'kind' | 'object'>;

/** What a thread is doing now. */
export function activityOf(ledger: Ledger, actor: Actor): Activity {
  // Without marks, a thread keeps its arrival long after it has left.
  const barrier = ledger.names.note === null ? undefined : actor.arrival?.barrier;
  const wait = actor.waits.at(-1)?.object;
  if (actor.presence === 'ready') return { kind: 'ready', object: -1 };
  if (actor.presence === 'sleeping')
    return { kind: 'sleeping', object: actor.request?.lock ?? wait ?? barrier ?? -1 };
  if (actor.request !== null) return { kind: 'lock', object: actor.request.lock };
  if (wait !== undefined) return { kind: 'wait', object: wait };
  if (barrier !== undefined) return { kind: 'barrier', object: barrier };
  return { kind: actor.holds.length > 0 ? 'holding' : 'running', object: actor.holds.at(-1) ?? -1 };
}

export function labelled(
  { kind, object }: Activity,
  isLock: (address: number) => boolean,
  nameOf: (address: number) => string,
): Pick<TimelineSpan, 'kind' | 'name'> {
  const [plain, beforeObject] = LABELS[kind];
  if ((kind === 'holding' || kind === 'lock') && !isLock(object)) return { kind: 'running', name: plain };
  return { kind, name: object < 0 ? plain : beforeObject + nameOf(object) };
}

/** Records what each thread does during the measured region. */
export class TimelineRecorder {
  private readonly spans: Span[] = [];
  private readonly handOffs: [lock: number, from: number, released: number, to: number, acquired: number][] =
    [];
  private readonly arrivals: [barrier: number, thread: number, cycle: number][] = [];
  private readonly openStates = new Map<number, Span>();
  private readonly openPhases = new Map<number, Span>();
  private cutAt: number | null = null;

  constructor(private readonly ledger: Ledger) {}

  /** Call it whenever anything about the thread may have changed. */
  follow(actor: Actor): void {
    if (!this.hasRoom()) return;
    const { kind, object } = activityOf(this.ledger, actor);
    this.turnTo(this.openStates, actor.index, kind, object);
    if (actor.phase >= 0) this.turnTo(this.openPhases, actor.index, 'phase', actor.phase);
  }

  /** The thread or the region has ended. */
  stopFollowing({ index }: Actor): void {
    this.close(this.openStates, index);
    this.close(this.openPhases, index);
  }

  handOff(lock: number, from: number, released: number, to: number): void {
    if (this.hasRoom()) this.handOffs.push([lock, from, released, to, this.ledger.now]);
  }

  arrival(barrier: number, thread: number): void {
    if (this.hasRoom()) this.arrivals.push([barrier, thread, this.ledger.now]);
  }

  /** `isLock` tells locks from words that only looked like one for a while. */
  export(isLock: (address: number) => boolean): SyncTimeline {
    const { ledger } = this;
    const known = new Map<number, string>();
    const nameOf = (address: number): string => {
      const name = known.get(address) ?? ledger.objectName(address);
      known.set(address, name);
      return name;
    };
    const named = (span: Span): TimelineSpan => {
      const { thread, object, start, end } = span;
      const { kind, name } =
        span.kind === 'phase'
          ? { kind: span.kind, name: ledger.phaseName(object) }
          : labelled(span, isLock, nameOf);
      return { thread, kind, start, end, name };
    };
    const open = [...this.openStates.values(), ...this.openPhases.values()]
      .map((span) => ({ ...span, end: ledger.now }))
      .filter(({ start, end }) => end > start);
    const spans = [...this.spans, ...open].map(named);
    return {
      clockMHz: ledger.kernel.context.clockMHz,
      threads: [...new Set(spans.map(({ thread }) => thread))]
        .sort((a, b) => a - b)
        .map((index) => ({ index, name: ledger.threadName(index) })),
      spans,
      handOffs: this.handOffs
        .filter(([lock]) => isLock(lock))
        .map(([lock, from, released, to, acquired]) => ({
          lock: nameOf(lock),
          from,
          released,
          to,
          acquired,
        })),
      arrivals: this.arrivals.map(([barrier, thread, cycle]) => ({
        barrier: nameOf(barrier),
        thread,
        cycle,
      })),
      cutAt: this.cutAt,
    };
  }

  private hasRoom(): boolean {
    if (!this.ledger.isMeasuring || this.cutAt !== null) return false;
    if (this.spans.length + this.handOffs.length + this.arrivals.length < MAX_TIMELINE_EVENTS) return true;
    this.cutAt = this.ledger.now;
    for (const actor of this.ledger.actors.values()) this.stopFollowing(actor);
    return false;
  }

  private turnTo(open: Map<number, Span>, thread: number, kind: Span['kind'], object: number): void {
    const current = open.get(thread);
    if (current?.kind === kind && current.object === object) return;
    const start = this.close(open, thread);
    open.set(thread, { thread, kind, object, start, end: start });
  }

  /** Returns the span's end. Functional turns overlap, so the clock may lie before its start. */
  private close(open: Map<number, Span>, thread: number): number {
    const span = open.get(thread);
    if (span === undefined) return this.ledger.now;
    open.delete(thread);
    span.end = Math.max(span.start, this.ledger.now);
    if (span.end > span.start) this.spans.push(span);
    return span.end;
  }
}
