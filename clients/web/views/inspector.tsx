import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { figure } from '../core/format.js';
import { useAnswer } from '../core/hooks.js';
import { setOptions, useRoute } from '../core/route.js';
import { hasEnded, versionOf } from '../core/run-data.js';
import { Reopen } from '../run/time-travel.js';
import { Choice, Field, Form } from '../widgets/form.js';
import { Empty, Loading } from '../widgets/notices.js';
import { Panel } from '../widgets/panel.js';
import { Table } from '../widgets/table.js';

export function Inspector({ run }: { run: Run }): VNode {
  return (
    <Panel title="Inspector">
      {hasEnded(run) ? (
        <Empty title="This run has ended">
          <p>
            To look inside its cores and caches, reopen it paused. Mark a cycle in a chart to choose when.
          </p>
          <Reopen run={run} isPrimary />
        </Empty>
      ) : (
        <LiveInspector run={run} />
      )}
    </Panel>
  );
}

function LiveInspector({ run }: { run: Run }): VNode {
  const client = useClient();
  const { inspect: target = '', where = '' } = useRoute().options;
  const [typed, setTyped] = useState(where);
  useEffect(() => setTyped(where), [where]);
  const list =
    useAnswer(() => client.inspect(run.id), run.id).value?.tables[0].rows.map(({ cells }) => cells) ?? [];
  const [, takes = '', shows] = list.find(([name]) => name === target) ?? [];
  const set = /^set\s*(\d+)$/i.exec(where)?.[1];
  const question = set === undefined ? { address: where } : { set: Number(set) };
  const { value, error } = useAnswer(
    async () => (target === '' ? undefined : client.inspect(run.id, { target, ...question })),
    `${target} ${where}`,
    versionOf(run),
  );
  return (
    <>
      <Form onSubmit={() => setOptions({ where: typed.trim() })}>
        <Choice
          label="Part"
          value={target}
          options={[['', 'choose…'], ...list.map(([name]) => name)]}
          onChange={(inspect) => setOptions({ inspect, where: undefined })}
        />
        {takes !== '' && (
          <>
            <Field
              label={takes.includes('set') ? 'Symbol, address or “set N”' : 'Symbol or address'}
              size={16}
              value={typed}
              onChange={setTyped}
            />
            <button>Look</button>
          </>
        )}
      </Form>
      {target === '' && (
        <Empty title="Click any part of the machine">
          Its registers, queues or lines show here. Pause to hold them still.
        </Empty>
      )}
      {target !== '' && value === undefined && <Loading error={error} />}
      {value && (
        <div class="inspection">
          <p class="note">
            At cycle {figure(value.cycle)}: {shows}
          </p>
          {value.tables.map(({ title, columns, rows }) => (
            <div key={title}>
              <h3>{title}</h3>
              {rows.length === 0 ? (
                <p class="note">None now.</p>
              ) : (
                <Table columns={columns} rows={rows.map(({ cells }) => cells)} />
              )}
            </div>
          ))}
        </div>
      )}
    </>
  );
}
