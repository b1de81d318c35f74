import type { ProgramTimeline, Span, SpanKind, TimelineView } from '../../../../clients/typescript/views.js';
import type { NamedTimeline } from '../../../analysis/sync/perfetto.js';
import type { TimelineSpan } from '../../../analysis/sync/timeline.js';
import type { Simulation } from '../../simulation.js';
import { fitted, MAX_VIEW_BYTES } from './fit.js';

/** No more fit, even with small numbers. */
const MAX_ENTRIES = MAX_VIEW_BYTES / 16;

/** If not all fits, the latest part is shown. */
export function timelineView({ parts, bus, request }: Simulation): TimelineView {
  const timelines = parts.profilers.flatMap((profiler) => profiler.timelines());
  const ends = new Float64Array(([] as number[]).concat(...timelines.flatMap(endsOf))).sort();
  const fullAt = Math.min(...timelines.map(({ cutAt }) => cutAt ?? Infinity));
  return fitted(Math.min(ends.length, MAX_ENTRIES), (limit) => {
    const after = limit < ends.length ? ends[ends.length - limit - 1] : -1;
    const cuts = [
      ...(after < 0 ? [] : [`What ended by cycle ${after} is left out.`]),
      ...(fullAt === Infinity ? [] : [`The recording was full at cycle ${fullAt}.`]),
    ];
    return {
      cycle: bus.now,
      cut: cuts.join(' ') || null,
      recorded: parts.recordsTimeline,
      clockMHz: request.machine.clockMHz,
      programs: timelines.map((timeline) => programAfter(after, timeline)),
    };
  });
}

function endsOf({ spans, handOffs, arrivals }: NamedTimeline): number[][] {
  return [
    spans.map(({ end }) => end),
    handOffs.map(({ acquired }) => acquired),
    arrivals.map(({ cycle }) => cycle),
  ];
}

function programAfter(cycle: number, timeline: NamedTimeline): ProgramTimeline {
  const labels: ProgramTimeline['labels'] = [];
  const labelIndices = new Map<string, number>();
  const phaseIndices = new Map<string, number>();
  const labelOf = ({ kind, name }: TimelineSpan): number => {
    // Only a phase's name does not tell its kind.
    const known = kind === 'phase' ? phaseIndices : labelIndices;
    const index = known.get(name) ?? labels.push({ kind: spanKind(kind), name }) - 1;
    known.set(name, index);
    return index;
  };
  const threads = new Map(
    timeline.threads.map((thread) => [
      thread.index,
      { ...thread, spans: [] as Span[], phases: [] as Span[] },
    ]),
  );
  for (const span of timeline.spans) {
    if (span.end > cycle)
      threads
        .get(span.thread)
        ?.[span.kind === 'phase' ? 'phases' : 'spans'].push([span.start, span.end, labelOf(span)]);
  }
  return {
    workload: timeline.name ?? '',
    labels,
    threads: [...threads.values()].filter(({ spans, phases }) => spans.length + phases.length > 0),
    handOffs: timeline.handOffs.filter(({ acquired }) => acquired > cycle),
    arrivals: timeline.arrivals.filter((arrival) => arrival.cycle > cycle),
  };
}

/** A thread that waits without sleeping spins. */
function spanKind(kind: TimelineSpan['kind']): SpanKind {
  return kind === 'lock' || kind === 'wait' ? 'spinning' : kind;
}
