import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { figure } from '../core/format.js';
import { useAnswer, useKeys, useTicker } from '../core/hooks.js';
import { go, linkTo, type Route, setOptions, useRoute } from '../core/route.js';
import { nameOf, type RunPair, useRun } from '../core/run-data.js';
import { EXAMPLES } from '../runs/examples.js';
import { MachineView } from '../views/machine.js';
import { MessagesView } from '../views/messages.js';
import { PrefetchView } from '../views/prefetch.js';
import { RealTimeView } from '../views/real-time.js';
import { SeriesView } from '../views/series.js';
import { StatisticsView } from '../views/statistics.js';
import { ThreadsView } from '../views/threads.js';
import { Choice } from '../widgets/form.js';
import { Empty, Loading, Problem } from '../widgets/notices.js';
import { Controls } from './controls.js';
import { Headline } from './headline.js';
import { RunState } from './run-state.js';

const VIEWS: [name: string, title: string, view: (props: RunPair) => VNode][] = [
  ['machine', 'Machine', MachineView],
  ['series', 'Time series', SeriesView],
  ['threads', 'Threads', ThreadsView],
  ['prefetch', 'Prefetch', PrefetchView],
  ['messages', 'One line, one miss', MessagesView],
  ['real-time', 'Real time', RealTimeView],
  ['statistics', 'Statistics and output', StatisticsView],
];

export function RunPage(): VNode {
  const route = useRoute();
  const { value: run, error } = useRun(route.runId);
  // A fork is drawn over its parent unless the address says otherwise.
  const otherId = route.options.vs ?? run?.parentId;
  const other = useRun(otherId === 'none' ? undefined : otherId);
  const [view, , View] = VIEWS.find(([name]) => name === route.view) ?? VIEWS[0];
  const title = run && nameOf(run);
  useKeys(Object.fromEntries(VIEWS.map(([name], at) => [at + 1, () => go({ ...route, view: name })])));
  useEffect(() => void (document.title = `${title ?? 'Run'} · Fetchline`), [title]);

  if (error !== undefined) {
    return (
      <Empty title="This run cannot be shown">
        <p>{error}</p>
        <a href="#/">Choose one of the daemon's runs</a>
      </Empty>
    );
  }
  if (run === undefined) return <Loading />;
  const example = EXAMPLES[route.options.example ?? ''];
  const guide = example?.view === view && example.guide;
  return (
    <>
      <div class="run-head">
        <h1 title={title}>{title}</h1>
        <RunState run={run} />
        <Controls run={run} />
      </div>
      <Notices run={run} />
      {route.options.vs && <Problem error={other.error} />}
      <div class="run-figures">
        <Headline run={run} other={other.value} />
        <Comparison route={route} run={run} other={other.value} />
      </div>
      <nav class="tabs" aria-label="Views">
        {VIEWS.map(([name, label], at) => (
          <a href={linkTo({ ...route, view: name })} aria-current={name === view ? 'page' : undefined}>
            {label} <kbd aria-hidden="true">{at + 1}</kbd>
          </a>
        ))}
      </nav>
      {guide && (
        <p class="guide">
          {guide}{' '}
          <button class="small" onClick={() => setOptions({ example: undefined })}>
            Hide
          </button>
        </p>
      )}
      <View run={run} other={other.value} />
    </>
  );
}

function Comparison({ route, run, other }: RunPair & { route: Route }): VNode {
  const client = useClient();
  const recent = useAnswer(() => client.list({ limit: 50 }), 'runs', useTicker(5000)).value ?? [];
  const candidates = [
    ...(other ? [other] : []),
    ...recent.filter(({ id }) => id !== run.id && id !== other?.id).reverse(),
  ];
  return (
    <div class="row inline">
      <Choice
        label="Compare with"
        value={other?.id ?? 'none'}
        options={[
          ['none', 'nothing'],
          ...candidates.map((candidate): [string, string] => [candidate.id, nameOf(candidate)]),
        ]}
        onChange={(vs) => setOptions({ vs })}
      />
      {other && (
        <a
          class="button"
          href={linkTo({ ...route, runId: other.id, options: { ...route.options, vs: run.id } })}
        >
          Swap
        </a>
      )}
    </div>
  );
}

function Notices({ run }: { run: Run }): VNode {
  const notices = [
    run.hitBreakpoint > 0 && `Stopped at breakpoint ${run.hitBreakpoint}: ${run.stopReason}`,
    run.waitingForInput &&
      `The program waits for its standard input, which "fetchline attach ${run.id}" can give it.`,
    run.state === 'QUEUED' &&
      'It starts when the daemon has a free core. Pause or stop another run to make room.',
    ...run.changes.map(({ cycle, settings }) => `From cycle ${figure(cycle)}: ${settings.join(' ')}`),
  ].filter(Boolean);
  const hasFailed = run.status === 'failed' || run.status === 'deadlock';
  return (
    <>
      <Problem error={run.failure?.message} />
      {hasFailed && (
        <p class="problem">
          {run.status === 'failed' ? 'The run failed.' : 'The run ended in a deadlock.'}{' '}
          <a href={linkTo({ runId: run.id, view: 'statistics' })}>See what it reported</a>
        </p>
      )}
      {notices.length > 0 && (
        <p class="notice" role="status">
          {notices.join(' · ')}
        </p>
      )}
    </>
  );
}
