import type { VNode } from 'preact';
import type { ProfilesView, Run, TimelineView } from '../../typescript/browser.js';
import { figure } from '../core/format.js';
import {
  bothOf,
  hasEnded,
  nameOf,
  type RunPair,
  type Statistics,
  total,
  useStatistics,
  useView,
} from '../core/run-data.js';
import { Empty, Loading } from '../widgets/notices.js';
import { TablePanel } from '../widgets/table.js';
import { ZoomBar } from '../widgets/zoom-bar.js';
import { CycleStacks } from './cycle-stacks.js';
import { MEMORY_PROFILES, Profiles, SYNC_PROFILES } from './profiles.js';
import { Timeline } from './timeline.js';

const PATTERNS = [
  'lock.*',
  'core*.cycles',
  'coherence.invalidations',
  'interconnect.messages',
  'core*.sync.atomics',
];

export function ThreadsView({ run, other }: RunPair): VNode {
  const runs = bothOf({ run, other });
  const timelines = [useView(run, 'timeline'), useView(other, 'timeline')];
  const profiles = [useView(run, 'profiles').value, useView(other, 'profiles').value];
  const views = runs.map((each, at): [Run, ProfilesView | undefined] => [each, profiles[at]]);
  const timeline = timelines[0].value;
  if (timeline === undefined) return <Loading error={timelines[0].error} />;

  const drawn = runs.flatMap((each, at) => {
    const { programs = [], cut = null } = timelines[at].value ?? {};
    return programs
      .filter(({ threads }) => threads.length > 0)
      .map((program) => ({
        program,
        cut,
        title: `Threads of ${programs.length > 1 ? `${program.workload} in ` : ''}${nameOf(each)}`,
      }));
  });
  const spans = drawn.flatMap(({ program }) =>
    program.threads.flatMap(({ spans: own }) => [...own.slice(0, 1), ...own.slice(-1)]),
  );
  const whole = {
    from: Math.min(...spans.map(([start]) => start)),
    to: Math.max(...spans.map(([, end]) => end)),
  };
  return (
    <>
      {other && <LockCosts {...{ run, other }} />}
      {spans.length > 0 ? (
        <ZoomBar whole={whole} />
      ) : (
        <NoTimeline {...{ run, timeline }} hasPrograms={profiles[0]?.programs.length !== 0} />
      )}
      {spans.length > 0 && drawn.map((entry, at) => <Timeline key={at} {...entry} whole={whole} />)}
      <Profiles profiles={SYNC_PROFILES} views={views} />
      <CycleStacks {...{ run, other }} />
      <Profiles profiles={MEMORY_PROFILES} views={views} />
    </>
  );
}

function NoTimeline({
  run,
  timeline,
  hasPrograms,
}: {
  run: Run;
  timeline: TimelineView;
  hasPrograms: boolean;
}): VNode {
  if (!hasPrograms) {
    return (
      <Empty title="This run has no threads">
        Traces and loads carry no locks or barriers. For a timeline, launch a program or a scenario.
      </Empty>
    );
  }
  if (!timeline.recorded) {
    return (
      <Empty title="No timeline was recorded">
        Launch the run with “Record a timeline” ticked, or with <code>--record-timeline</code>. The profiles
        need no recording.
      </Empty>
    );
  }
  return (
    <Empty title="No thread has run in the measured region">
      {hasEnded(run)
        ? 'The run ended before that. Launch it with a higher limit.'
        : 'The timeline starts with it. Let the run go on.'}
    </Empty>
  );
}

/** Two runs side by side, for each time that a lock was taken. */
function LockCosts({ run, other }: Required<RunPair>): VNode | null {
  const both = [useStatistics(run, PATTERNS) ?? {}, useStatistics(other, PATTERNS) ?? {}];
  const taken = (statistics: Statistics): number => total(statistics, /^lock\..*\.acquisitions$/);
  if (both.some((statistics) => taken(statistics) === 0)) return null;
  const each = (name: RegExp) => (statistics: Statistics) => total(statistics, name) / taken(statistics);
  const costs: Record<string, (statistics: Statistics) => number> = {
    'cycles of the run': each(/^core0\.cycles$/),
    'cycles of a hand-off': (statistics) =>
      total(statistics, /^lock\..*\.handOffCycles$/) / total(statistics, /^lock\..*\.handOffs$/),
    'atomic instructions': each(/^core\d+\.sync\.atomics$/),
    invalidations: each(/^coherence\.invalidations$/),
    'network messages': each(/^interconnect\.messages$/),
    overtakes: each(/^lock\..*\.overtakes$/),
  };
  const rows = [run, other].map((one, at) => [
    nameOf(one),
    ...Object.values(costs).map((cost) => cost(both[at])),
  ]);
  const beside = (row: (typeof rows)[number], column: number): VNode | false => {
    const [own, others] = [row, rows[1 - rows.indexOf(row)]].map((cells) => Number(cells[column]));
    return (
      column > 0 &&
      others > 0 &&
      own >= 1.1 * others && <b>{`${figure(own)} (${(own / others).toFixed(1)}×)`}</b>
    );
  };
  return (
    <TablePanel
      title="What one acquisition of a lock costs"
      columns={['run', ...Object.keys(costs)]}
      rows={rows}
      draw={(row, column) => beside(row as (typeof rows)[number], column)}
    />
  );
}
