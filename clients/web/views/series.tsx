import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { useAction, useAnswer } from '../core/hooks.js';
import { currentRoute, setOptions, useRoute } from '../core/route.js';
import type { RunPair } from '../core/run-data.js';
import { Choice, Field, Form } from '../widgets/form.js';
import { Problem } from '../widgets/notices.js';
import { type Chart, CHARTS, customChart, type Scale, SCALES } from './charts.js';
import { TimeCharts } from './time-charts.js';

const MAX_SUGGESTIONS = 40;

/** In the address, each is SCALE:PATTERN. */
const entriesOf = (stats = ''): string[] =>
  stats.split(',').filter((entry) => /^(rate|pki|total):./.test(entry));

export function withStatistic(pattern: string, scale: Scale): string {
  return [...new Set([`${scale}:${pattern}`, ...entriesOf(currentRoute().options.stats)])].join();
}

export function SeriesView({ run, other }: RunPair): VNode {
  const entries = entriesOf(useRoute().options.stats);
  const added = entries.map((entry) =>
    customChart(entry.slice(entry.indexOf(':') + 1), entry.split(':')[0] as Scale),
  );
  const toolsOf = (chart: Chart): VNode | false => {
    const at = added.findIndex(({ title, unit }) => title === chart.title && unit === chart.unit);
    return (
      at >= 0 && (
        <button class="small" onClick={() => setOptions({ stats: entries.toSpliced(at, 1).join() })}>
          Remove
        </button>
      )
    );
  };
  return (
    <>
      <AddStatistic run={run} />
      {run.functional && (
        <p class="notice">
          This run has no timing, so it has no IPC or misses, and its cycles are only turns. Any statistic can
          be added.
        </p>
      )}
      <TimeCharts {...{ run, other, toolsOf }} charts={run.functional ? added : [...added, ...CHARTS]} />
    </>
  );
}

function AddStatistic({ run }: { run: Run }): VNode {
  const client = useClient();
  const action = useAction();
  const [text, setText] = useState('');
  const [scale, setScale] = useState<Scale>('rate');
  const pattern = text.trim();
  const namesOf = async (wanted: string): Promise<string[]> =>
    (await client.series(run.id, { patterns: [wanted], maxPoints: 1 })).columns.map(({ name }) => name);
  const suggestions = useAnswer(async () => {
    const names = pattern.length < 2 ? [] : await namesOf(`*${pattern}*`);
    const summed = names.map((name) => name.replace(/\b(core|bank|client)\d+/, '$1*'));
    return [...new Set([...summed, ...names])].slice(0, MAX_SUGGESTIONS);
  }, pattern).value;
  async function add(): Promise<void> {
    if ((await namesOf(pattern)).length === 0) {
      throw new Error(`No statistic matches “${pattern}”. Type a part of a name, and pick from the list.`);
    }
    setOptions({ stats: withStatistic(pattern, scale) });
    setText('');
  }
  return (
    <>
      <Form class="row inline" onSubmit={() => action.perform(add)}>
        <Field
          label="Add a statistic"
          placeholder="a part of its name; * sums: core*.stack.memory"
          size={42}
          value={text}
          onChange={setText}
          suggestions={suggestions ?? []}
        />
        <Choice
          label="as"
          value={scale}
          options={Object.entries(SCALES)}
          onChange={(name) => setScale(name as Scale)}
        />
        <button>Add</button>
      </Form>
      <Problem error={action.error} />
    </>
  );
}
