import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { figure } from '../core/format.js';
import { useAction, useAnswer, useTicker } from '../core/hooks.js';
import { linkTo } from '../core/route.js';
import { cycleOf, hasEnded, nameOf } from '../core/run-data.js';
import { RunState } from '../run/run-state.js';
import { Empty, Loading, Problem } from '../widgets/notices.js';
import { Panel } from '../widgets/panel.js';

const PAGE_RUNS = 50;

export function RunList(): VNode {
  const client = useClient();
  const [limit, setLimit] = useState(PAGE_RUNS);
  const [picked, setPicked] = useState<string[]>([]);
  const action = useAction();
  const { value: runs, error } = useAnswer(
    () => client.list({ limit }),
    `${limit} ${action.isBusy}`,
    useTicker(500),
  );
  const chosen = (runs ?? []).filter(({ id }) => picked.includes(id));
  const toggle = (id: string): void =>
    setPicked(picked.includes(id) ? picked.filter((other) => other !== id) : [...picked, id]);
  async function remove(): Promise<void> {
    const unfinished = chosen.filter((run) => !hasEnded(run)).length;
    if (!confirm(`Delete ${chosen.length} run(s) with their results? ${unfinished} of them have not ended.`))
      return;
    for (const { id } of chosen) await client.delete(id, { force: true });
  }
  const tools = (
    <>
      {chosen.length === 2 ? (
        <a
          class="button primary"
          href={linkTo({ runId: chosen[1].id, view: 'series', options: { vs: chosen[0].id } })}
        >
          Compare
        </a>
      ) : (
        (runs ?? []).length > 1 && <span class="note">Tick two to compare them</span>
      )}
      {chosen.length > 0 && <button onClick={() => action.perform(remove)}>Delete</button>}
    </>
  );
  return (
    <Panel title="Runs" tools={tools}>
      <Problem error={action.error} />
      {runs === undefined && <Loading error={error} />}
      {runs?.length === 0 && (
        <Empty title="No runs yet">
          Click a question above, launch a run from the form, or add <code>--daemon local</code> to any{' '}
          <code>fetchline run</code>.
        </Empty>
      )}
      {runs !== undefined && runs.length > 0 && (
        <table class="runs">
          <thead>
            <tr>
              <th aria-label="Chosen" />
              <th>Run</th>
              <th>State</th>
              <th class="number">Cycles</th>
              <th class="number">Instructions</th>
            </tr>
          </thead>
          <tbody>
            {runs.toReversed().map((run) => (
              <RunRow
                key={run.id}
                run={run}
                isPicked={picked.includes(run.id)}
                onPick={() => toggle(run.id)}
              />
            ))}
          </tbody>
        </table>
      )}
      {runs?.length === limit && <button onClick={() => setLimit(limit + PAGE_RUNS)}>Show older runs</button>}
    </Panel>
  );
}

function RunRow({ run, isPicked, onPick }: { run: Run; isPicked: boolean; onPick(): void }): VNode {
  const started = new Date(run.createdAtMs).toLocaleString([], { dateStyle: 'short', timeStyle: 'short' });
  return (
    <tr>
      <td>
        <input type="checkbox" aria-label={`Choose ${nameOf(run)}`} checked={isPicked} onChange={onPick} />
      </td>
      <td class="name">
        <a href={linkTo({ runId: run.id })}>{nameOf(run)}</a>
        <small>
          {run.name && `${nameOf({ ...run, name: '' })} · `}
          {run.cores} {run.cores === 1 ? 'core' : 'cores'} · {started}
          {run.parentId && ` · forked at ${figure(run.forkCycle)}`}
        </small>
      </td>
      <td>
        <RunState run={run} />
      </td>
      <td class="number">{figure(cycleOf(run))}</td>
      <td class="number">{figure(run.progress?.instructions)}</td>
    </tr>
  );
}
