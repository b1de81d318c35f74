import type { SyncTimeline } from './timeline.js';

const EVENTS_PER_CHUNK = 4096;

/** A program's timeline, with the name that its group of tracks gets. */
export type NamedTimeline = SyncTimeline & { name?: string };

/** Chrome's trace-event format, which Perfetto opens, in pieces. */
export function* perfettoChunks(timelines: readonly NamedTimeline[]): Generator<string> {
  let chunk =
    '{"displayTimeUnit":"ns","otherData":{"format":"fetchline-timeline","version":1},"traceEvents":[';
  let count = 0;
  for (const [index, timeline] of timelines.entries()) {
    for (const event of eventsOf(timeline, index + 1)) {
      chunk += `${count++ === 0 ? '' : ','}\n${JSON.stringify(event)}`;
      if (count % EVENTS_PER_CHUNK !== 0) continue;
      yield chunk;
      chunk = '';
    }
  }
  yield `${chunk}\n]}\n`;
}

function* eventsOf(timeline: NamedTimeline, pid: number): Generator<object> {
  // Perfetto counts whole nanoseconds. Rounding both ends first keeps neighbours from overlapping.
  const nanoseconds = (cycle: number): number => Math.round((cycle * 1000) / timeline.clockMHz);
  const track = (thread: number, isPhases = false): { pid: number; tid: number } => ({
    pid,
    tid: pid * 2 ** 22 + 2 * thread + Number(isPhases),
  });
  const at = (thread: number, cycle: number, isPhases = false): object => ({
    ...track(thread, isPhases),
    ts: nanoseconds(cycle) / 1000,
  });

  yield { ph: 'M', name: 'process_name', pid, args: { name: timeline.name ?? `program ${pid}` } };
  const phased = new Set(timeline.spans.filter(({ kind }) => kind === 'phase').map(({ thread }) => thread));
  for (const { index, name } of timeline.threads) {
    yield { ph: 'M', name: 'thread_name', ...track(index), args: { name } };
    if (phased.has(index))
      yield { ph: 'M', name: 'thread_name', ...track(index, true), args: { name: `${name} phases` } };
  }
  for (const { thread, kind, name, start, end } of timeline.spans) {
    const dur = (nanoseconds(end) - nanoseconds(start)) / 1000;
    yield {
      ph: 'X',
      cat: kind,
      name,
      ...at(thread, start, kind === 'phase'),
      dur,
      args: { cycles: end - start },
    };
  }
  for (const [index, { lock, from, released, to, acquired }] of timeline.handOffs.entries()) {
    const flow = { cat: 'hand-off', name: lock, id: pid * 2 ** 22 + index };
    yield { ph: 's', ...flow, ...at(from, released) };
    yield { ph: 'f', bp: 'e', ...flow, ...at(to, acquired) };
  }
  for (const { barrier, thread, cycle } of timeline.arrivals)
    yield { ph: 'i', s: 't', cat: 'barrier', name: `arrives at ${barrier}`, ...at(thread, cycle) };
  if (timeline.cutAt !== null)
    yield { ph: 'i', s: 'p', name: 'the timeline is full', ...at(0, timeline.cutAt) };
}
