import type { VNode } from 'preact';
import type { EngineState, Run } from '../../typescript/browser.js';
import { byName, figure, percent, sum } from '../core/format.js';
import { setOptions, useRoute } from '../core/route.js';
import {
  bothOf,
  nameOf,
  owners,
  type RunPair,
  type Statistics,
  useStatistics,
  useView,
} from '../core/run-data.js';
import { COLOURS } from '../core/theme.js';
import { ColumnChart } from '../widgets/column-chart.js';
import { Check, Choice } from '../widgets/form.js';
import { Empty, Loading, Problem } from '../widgets/notices.js';
import { StackedBars } from '../widgets/stacked-bars.js';
import { TablePanel } from '../widgets/table.js';

const OUTCOMES = [
  { label: 'timely', colour: COLOURS.green, meaning: 'It was there when it was needed.' },
  { label: 'late', colour: COLOURS.yellow, meaning: 'It was needed while still on its way.' },
  { label: 'useless', colour: COLOURS.red, meaning: 'It left the cache unused.' },
  { label: 'dropped', colour: COLOURS.indigo, meaning: 'It was given up on its way.' },
  { label: 'unresolved', colour: COLOURS.pale, meaning: 'It is on its way, or waits unused.' },
];
const PATTERNS = [...OUTCOMES.map(({ label }) => `*.prefetch.${label}`), '*.prefetch.issued'];
/** A cache's whole ledger, and one algorithm's part of it. */
const LEDGERS = /^((?:core\d+\.\w+|llc|tree)(?:\.prefetcher\.[^.]+)?)\.prefetch\.issued$/;

interface Ledger {
  label: string;
  values: number[];
}

export function PrefetchView({ run, other }: RunPair): VNode {
  const { cores } = useRoute().options;
  const statistics = [useStatistics(run, PATTERNS, 1000), useStatistics(other, PATTERNS, 1000)];
  const { value: view, error } = useView(run, 'prefetchers');
  if (view === undefined || statistics[0] === undefined) return <Loading error={error} />;
  const ledgers = bothOf({ run, other }).flatMap((each, at) =>
    ledgersOf(statistics[at] ?? {}, cores === 'each').map(({ label, values }) => ({
      label: other ? `${label} · ${nameOf(each)}` : label,
      values,
    })),
  );
  if (ledgers.length + view.engines.length === 0) {
    return (
      <Empty title="This run has no prefetcher">
        Use “Fork…” above to add one from any cycle on, and see it drawn over this run. Or pick one when you
        launch.
      </Empty>
    );
  }
  return (
    <>
      {ledgers.length > 0 && (
        <StackedBars
          title="Where every prefetch ended"
          note={ledgers.length <= 2 ? ledgers.map(verdictOf).join(' ') : 'Timely and late ones were used.'}
          tools={
            run.cores > 1 && (
              <Check
                label="Each core"
                value={cores === 'each'}
                onChange={(isOn) => setOptions({ cores: isOn ? 'each' : undefined })}
              />
            )
          }
          unit="prefetches"
          parts={OUTCOMES}
          bars={ledgers}
        />
      )}
      {ledgers.length === 0 && view.engines.length > 0 && (
        <Empty title="No prefetch has been issued yet">
          Let the run go on, or look at what the algorithm has learnt so far.
        </Empty>
      )}
      {view.engines.length > 0 && <Engines run={run} engines={view.engines} />}
      <Problem error={view.cut ?? undefined} />
    </>
  );
}

function verdictOf({ label, values }: Ledger): string {
  return `${label}: ${percent((values[0] + values[1]) / sum(values))} were used.`;
}

function ledgersOf(statistics: Statistics, isPerCore: boolean): Ledger[] {
  const all = owners(statistics, LEDGERS).filter((owner) => statistics[`${owner}.prefetch.issued`] > 0);
  // A cache's own ledger is shown where no algorithm's stands for it: a level above may send it prefetches.
  const shown = all
    .filter((owner) => !all.some((part) => part.startsWith(`${owner}.prefetcher.`)))
    .sort(byName);
  const ledgers = new Map<string, number[]>();
  for (const owner of shown) {
    const label = (isPerCore ? owner : owner.replace(/^core\d+\./, '')).replace('.prefetcher.', ' ');
    const before = ledgers.get(label);
    ledgers.set(
      label,
      OUTCOMES.map((outcome, at) => (before?.[at] ?? 0) + statistics[`${owner}.prefetch.${outcome.label}`]),
    );
  }
  return [...ledgers].map(([label, values]) => ({ label, values }));
}

function Engines({ run, engines }: { run: Run; engines: EngineState[] }): VNode {
  const { engine: wanted } = useRoute().options;
  const names = engines.map(
    ({ name, cache, core }) =>
      `${name} at ${cache}${core === null || cache.startsWith('core') ? '' : ` for core${core}`}`,
  );
  const at = Math.max(0, names.indexOf(wanted ?? ''));
  const { values, counters, series, outcomes, throttle, error } = engines[at];
  const state = [
    ...Object.entries(values).map(([name, value]) => [
      name,
      typeof value === 'boolean' ? String(value) : value,
    ]),
    ...(throttle === null
      ? []
      : [
          [`${throttle.name}’s level`, `${throttle.level} of ${throttle.levels}`],
          ['degree at that level', throttle.degree],
          ['distance at that level', throttle.distance],
        ]),
    ['in flight', outcomes.inFlight],
    ...Object.entries(counters),
  ];
  return (
    <>
      <div class="row inline">
        <Choice
          label="Inside"
          value={names[at]}
          options={names}
          onChange={(engine) => setOptions({ engine })}
        />
        <span class="note">As the algorithm describes itself at cycle {figure(run.progress?.cycle)}.</span>
      </div>
      <Problem error={error} />
      <div class="beside">
        <div>
          {series.map((one) => (
            <ColumnChart key={one.name} {...one} />
          ))}
          {series.length === 0 && (
            <Empty title="This algorithm draws no chart of its own">
              Its values and counters are beside this. <code>best-offset</code> and <code>sandbox</code> chart
              their scores, and a plug-in can through its <code>describe</code> hook.
            </Empty>
          )}
        </div>
        <TablePanel title="State and counters" columns={['name', 'value']} rows={state} />
      </div>
    </>
  );
}
