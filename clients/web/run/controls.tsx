import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { parseCount } from '../core/format.js';
import { useAction, useKeys } from '../core/hooks.js';
import { hasEnded } from '../core/run-data.js';
import { Choice, Field, Form } from '../widgets/form.js';
import { Problem } from '../widgets/notices.js';
import { Breakpoints } from './breakpoints.js';
import { paceOption, PACES } from './paces.js';
import { Fork, Reopen, Rewind } from './time-travel.js';

const DRAWERS = { Breakpoints, Rewind, Fork };
type Drawer = keyof typeof DRAWERS;

export function Controls({ run }: { run: Run }): VNode {
  const client = useClient();
  const action = useAction();
  const [opened, setOpened] = useState<Drawer>();
  const [count, setCount] = useState('100');
  const [unit, setUnit] = useState('cycles');
  const isOver = hasEnded(run);
  const isPaused = run.state === 'PAUSED';
  const offered = (isOver ? ['Fork'] : Object.keys(DRAWERS)) as Drawer[];
  const Opened = opened && offered.includes(opened) ? DRAWERS[opened] : null;

  const toggle = (): void => action.perform(() => (isPaused ? client.resume(run.id) : client.pause(run.id)));
  const step = (): void =>
    action.perform(async () => {
      const by = { [unit]: parseCount('The step', count) };
      if (!isPaused) await client.pause(run.id);
      await client.step(run.id, by);
    });
  const stop = (): void =>
    action.perform(() => confirm('End this run here? It keeps its figures.') && client.cancel(run.id));
  useKeys(isOver ? {} : { p: toggle, '.': step });
  const pace = paceOption(run.cyclesPerSecond);

  return (
    <>
      <div class="row inline controls" role="group" aria-label="Controls">
        {isOver && <Reopen run={run} />}
        {!isOver && (
          <>
            <button class="primary toggle" onClick={toggle}>
              {isPaused ? 'Resume' : 'Pause'} <kbd aria-hidden="true">p</kbd>
            </button>
            <Form class="row unlabelled" onSubmit={step}>
              <button>
                Step <kbd aria-hidden="true">.</kbd>
              </button>
              <Field label="Length of a step" size={4} value={count} onChange={setCount} />
              <Choice
                label="Unit of a step"
                value={unit}
                options={['cycles', 'instructions', ['events', 'messages']]}
                onChange={setUnit}
              />
            </Form>
            <Choice
              label="Pace"
              value={pace[0]}
              options={PACES.some(([value]) => value === pace[0]) ? PACES : [pace, ...PACES]}
              onChange={(value) => action.perform(() => client.pace(run.id, Number(value)))}
            />
          </>
        )}
        {offered.map((drawer) => (
          <button
            aria-expanded={opened === drawer}
            onClick={() => setOpened(opened === drawer ? undefined : drawer)}
          >
            {drawer}
            {drawer === 'Breakpoints' && run.breakpoints.length > 0 ? ` (${run.breakpoints.length})` : '…'}
          </button>
        ))}
        {!isOver && <button onClick={stop}>Stop</button>}
      </div>
      <Problem error={action.error} />
      {Opened && (
        <section class="panel drawer" aria-label={opened}>
          <Opened run={run} />
        </section>
      )}
    </>
  );
}
