import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SeriesReply, SeriesRequest } from '../../../clients/typescript/index.js';
import { nameMatcher } from '../../kernel/name-pattern.js';
import { requireRoom, requireState } from '../failures.js';
import type { HostedRun } from '../runs/hosted-run.js';
import { checkPatterns } from './name-selection.js';

const DEFAULT_POINTS = 1000;
const MAX_POINTS = 10_000;
const MAX_VALUES = 400_000;
const TURN_MS = 4;

/** Evenly spaced recorded samples, the first and the last of the range among them. */
export async function readSeries(run: HostedRun, request: SeriesRequest): Promise<SeriesReply> {
  const { samples } = run;
  const { patterns, sums, fromCycle, toCycle = Infinity } = request;
  checkPatterns([...patterns, ...sums]);
  const first = samples.firstAfter(fromCycle - 1);
  const total = Math.max(
    0,
    samples.firstAfter(Math.min(toCycle, run.record.rewinding ? run.cycle : Infinity)) - first,
  );
  requireRoom(
    request.maxPoints <= MAX_POINTS,
    `a series has at most ${MAX_POINTS} points; ask for it in ranges`,
  );
  const points = Math.min(total, request.maxPoints || DEFAULT_POINTS);

  const { names } = samples;
  const matching = (wanted: string[]): number[] => {
    const matches = nameMatcher(wanted);
    return names.flatMap((name, column) => (matches(name) ? [column] : []));
  };
  const sources = [
    ...matching(patterns).map((column) => ({ name: names[column], parts: [column] })),
    ...sums.map((name) => ({ name, parts: matching([name]) })),
  ];
  requireRoom(
    sources.length * points <= MAX_VALUES,
    `${sources.length} columns of ${points} points exceed ${MAX_VALUES} values; narrow the patterns, or ask for fewer points`,
  );

  const columns = sources.map(({ name }) => ({ name, values: [] as number[] }));
  const reply: SeriesReply = { cycles: [], instructions: [], phases: [], columns, total };
  let turnEnd = performance.now() + TURN_MS;
  for (let point = 0; point < points; point++) {
    const index = first + (points === 1 ? total - 1 : Math.round((point * (total - 1)) / (points - 1)));
    requireState(index < samples.count, `run ${run.info.id} was rewound meanwhile; ask again`);
    const { progress, values } = samples.read(index);
    reply.cycles.push(progress.cycle);
    reply.instructions.push(progress.instructions);
    reply.phases.push(progress.phase);
    sources.forEach(({ parts }, column) => {
      columns[column].values.push(parts.reduce((sum, part) => sum + (values[part] || 0), 0));
    });
    if (performance.now() < turnEnd) continue;
    await nextTurn();
    turnEnd = performance.now() + TURN_MS;
  }
  return reply;
}
