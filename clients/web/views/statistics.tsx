import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { ResultFile, Run } from '../../typescript/browser.js';
import type { Cell } from '../core/csv.js';
import { useClient } from '../core/daemon.js';
import { download } from '../core/export.js';
import { useAnswer } from '../core/hooks.js';
import { linkTo, setOptions, useRoute } from '../core/route.js';
import { nameOf, type RunPair, useStatistics, useView } from '../core/run-data.js';
import { Field } from '../widgets/form.js';
import { Loading, Problem } from '../widgets/notices.js';
import { Panel } from '../widgets/panel.js';
import { Table } from '../widgets/table.js';
import { withStatistic } from './series.js';

const KEPT_CHARACTERS = 50_000;

export function StatisticsView({ run, other }: RunPair): VNode {
  const route = useRoute();
  const { find = '' } = route.options;
  const wanted = find.trim().toLowerCase();
  const patterns = [`*${wanted.slice(0, 100)}*`];
  const [own, others] = [useStatistics(run, patterns, 2000), useStatistics(other, patterns, 2000)];
  const rows = useMemo(() => {
    const pieces = wanted.split('*');
    return [...new Set(Object.keys({ ...own, ...others }))]
      .filter(
        (name) =>
          pieces.every((piece) => name.toLowerCase().includes(piece)) &&
          (own?.[name] || others?.[name] || wanted !== ''),
      )
      .map((name): Cell[] =>
        others ? [name, own?.[name], others[name], (own?.[name] ?? NaN) / others[name]] : [name, own?.[name]],
      );
  }, [own, others, wanted]);
  const columns = other ? ['statistic', 'this run', nameOf(other), 'ratio'] : ['statistic', 'value'];
  const chartLink = ([name]: Cell[], column: number): VNode | false =>
    column === 0 && (
      <a
        href={linkTo({
          ...route,
          view: 'series',
          options: { ...route.options, stats: withStatistic(String(name), 'rate') },
        })}
      >
        {name}
      </a>
    );
  return (
    <div class="halves">
      <Panel
        title="Statistics"
        note="Totals, which start again when measurement begins. A name leads to its chart. Zeros show only in a search."
        csv={() => [columns, ...rows]}
      >
        <div class="row inline">
          <Field
            label="Find"
            size={30}
            placeholder="a part of a name"
            value={find}
            onChange={(text) => setOptions({ find: text })}
          />
        </div>
        {own === undefined ? <Loading /> : <Table {...{ columns, rows }} draw={chartLink} />}
      </Panel>
      <div>
        <Outcome run={run} />
        <Settings {...{ run, other }} />
      </div>
    </div>
  );
}

function Outcome({ run }: { run: Run }): VNode {
  const client = useClient();
  const output = useOutput(run.id);
  const result: (ResultFile & { message?: string }) | undefined = useAnswer(
    async () => (run.state === 'FINISHED' ? (await client.result(run.id)).result : undefined),
    run.state,
  ).value;
  const save = result && (
    <button class="small" onClick={() => download(nameOf(run), 'json', JSON.stringify(result, null, 2))}>
      Result as JSON
    </button>
  );
  return (
    <Panel
      title="Output"
      tools={save}
      note={result && `Exit status ${result.exitCode}, digest ${result.digest.slice(0, 16)}`}
    >
      <Problem error={result?.message} />
      {result?.warnings.map((warning) => (
        <p class="notice">{warning}</p>
      ))}
      {output.length === KEPT_CHARACTERS && (
        <p class="note">
          This is its end. <code>fetchline attach {run.id}</code> gives all of it.
        </p>
      )}
      {output === '' ? (
        <p class="note">The program has printed nothing.</p>
      ) : (
        <pre tabindex={0}>{output}</pre>
      )}
    </Panel>
  );
}

function useOutput(runId: string): string {
  const client = useClient();
  const [shown, setShown] = useState('');
  const [epoch, setEpoch] = useState(0);
  useEffect(() => {
    const decoder = new TextDecoder();
    let text = '';
    const timer = setInterval(() => setShown(text), 250);
    const events = client.attach(runId, { output: true }).subscribe({
      next(event) {
        if (event.kind === 'rewound') setEpoch(event.rewound.epoch);
        if (event.kind === 'output')
          text = (text + decoder.decode(event.output.data, { stream: true })).slice(-KEPT_CHARACTERS);
      },
      // The page of the run says why.
      error: () => undefined,
    });
    return () => {
      clearInterval(timer);
      events.unsubscribe();
    };
  }, [runId, epoch]);
  return shown;
}

function flattened(value: unknown, key = ''): [string, string][] {
  if (typeof value !== 'object' || value === null) return [[key, String(value)]];
  if (Array.isArray(value) && value.every((item) => typeof item !== 'object'))
    return [[key, value.join() || 'none']];
  return Object.entries(value).flatMap(([name, part]) =>
    flattened(part, key === '' ? name : `${key}.${name}`),
  );
}

/** All of them, or those in which two runs differ. */
function Settings({ run, other }: RunPair): VNode {
  const [own, others] = [useView(run, 'machine').value, useView(other, 'machine').value];
  const rows = useMemo(() => {
    if (others === undefined) return flattened(own ?? {});
    const [a, b] = [own, others].map((machine) => new Map(flattened(machine ?? {})));
    return [...new Set([...a.keys(), ...b.keys()])]
      .map((key) => [key, a.get(key), b.get(key)])
      .filter(([, x, y]) => x !== y);
  }, [own, others]);
  const columns = other ? ['key', 'this run', nameOf(other)] : ['key', 'value'];
  return (
    <Panel
      title={other ? 'Where the machines differ' : 'The machine’s settings'}
      csv={() => [columns, ...rows]}
    >
      {other && rows.length === 0 ? <p class="note">Nowhere.</p> : <Table {...{ columns, rows }} />}
    </Panel>
  );
}
