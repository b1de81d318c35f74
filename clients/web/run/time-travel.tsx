import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { figure, optionalCount, parseCount } from '../core/format.js';
import { useAction, useAnswer } from '../core/hooks.js';
import { go, useRoute } from '../core/route.js';
import { cycleOf, hasEnded, nameOf } from '../core/run-data.js';
import { markOf, zoomOf } from '../core/zoom.js';
import { pairsOf, type Values } from '../runs/launch.js';
import { MechanismFields } from '../runs/settings-fields.js';
import { Check, Field, Form } from '../widgets/form.js';
import { Loading, Problem } from '../widgets/notices.js';

const MAX_STEM_LENGTH = 100;

/** The marked cycle, or else the start of the zoom, or else the middle of the run. */
function useCycleOfInterest(run: Run): number {
  const route = useRoute();
  const cycle = markOf(route) ?? zoomOf(route)?.from ?? Math.floor(cycleOf(run) / 2);
  return Math.max(0, Math.min(cycle, cycleOf(run) - 1));
}

/** Text that a new mark replaces. */
function useCycleText(first: string): [string, (text: string) => void] {
  const mark = markOf(useRoute());
  const [text, setText] = useState(first);
  useEffect(() => void (mark !== undefined && setText(String(mark))), [mark]);
  return [text, setText];
}

/** A run that has ended has no machine left to look into, but a paused fork of it has. */
export function Reopen({ run, isPrimary }: { run: Run; isPrimary?: boolean }): VNode {
  const client = useClient();
  const route = useRoute();
  const action = useAction();
  const cycle = useCycleOfInterest(run);
  async function reopen(): Promise<void> {
    const name = `${nameOf(run).slice(0, MAX_STEM_LENGTH)}, reopened`;
    const fork = await client.fork(run.id, { cycle, paused: true, name });
    go({ ...route, runId: fork.id, options: { ...route.options, vs: 'none', example: undefined } });
  }
  return (
    <>
      <button
        class={isPrimary ? 'primary' : ''}
        disabled={action.isBusy}
        title="Makes a paused copy, to inspect and step"
        onClick={() => action.perform(reopen)}
      >
        Reopen at cycle {figure(cycle)}
      </button>
      <Problem error={action.error} />
    </>
  );
}

export function Rewind({ run }: { run: Run }): VNode {
  const client = useClient();
  const action = useAction();
  const [cycle, setCycle] = useCycleText(String(useCycleOfInterest(run)));
  const [dropChanges, setDropChanges] = useState(false);
  return (
    <>
      <Form
        onSubmit={() =>
          action.perform(() => client.rewind(run.id, parseCount('Cycle', cycle), { dropChanges }))
        }
      >
        <Field label="Back to cycle" value={cycle} onChange={setCycle} />
        <button class="primary" disabled={action.isBusy}>
          {action.isBusy ? 'Rewinding…' : 'Rewind'}
        </button>
        {run.changes.length > 0 && (
          <Check label="Forget the changes from then on" value={dropChanges} onChange={setDropChanges} />
        )}
        <span class="note">The run pauses there, and then goes on exactly as it did before.</span>
      </Form>
      <Problem error={action.error} />
    </>
  );
}

export function Fork({ run }: { run: Run }): VNode {
  const client = useClient();
  const route = useRoute();
  const action = useAction();
  const ofInterest = useCycleOfInterest(run);
  const [cycle, setCycle] = useCycleText(hasEnded(run) ? String(ofInterest) : '');
  const [values, setValues] = useState<Values>({});
  const [paused, setPaused] = useState(false);
  const { value: catalogue, error } = useAnswer(() => client.catalogue(), 'catalogue');
  const settings = pairsOf(values);

  async function fork(): Promise<void> {
    const name = `${nameOf(run).slice(0, MAX_STEM_LENGTH)}, ${settings.join(' ') || 'forked'}`.slice(0, 200);
    const { id } = await client.fork(run.id, {
      cycle: optionalCount('Cycle', cycle),
      settings,
      name,
      paused,
    });
    go({ runId: id, view: 'series', options: { vs: run.id, stats: route.options.stats } });
  }
  if (catalogue === undefined) return <Loading error={error} />;
  return (
    <Form class="launch" onSubmit={() => action.perform(fork)}>
      <p class="note">
        A fork shares this run's past, goes on with other prefetchers or throttles, and is drawn over it.
      </p>
      <MechanismFields {...{ catalogue, values }} onChange={setValues} unchanged="unchanged" />
      <div class="row">
        <Field label="At cycle" placeholder="now" value={cycle} onChange={setCycle} />
        <button class="primary" disabled={action.isBusy}>
          Fork
        </button>
        <Check label="Start paused" value={paused} onChange={setPaused} />
        {!hasEnded(run) && (
          <button
            type="button"
            disabled={settings.length === 0}
            onClick={() => action.perform(() => client.change(run.id, settings))}
          >
            Change this run now instead
          </button>
        )}
      </div>
      <Problem error={action.error} />
    </Form>
  );
}
