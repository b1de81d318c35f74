import type { VNode } from 'preact';
import type { Run } from '../../typescript/browser.js';
import { percent } from '../core/format.js';
import { hasEnded } from '../core/run-data.js';

export function RunState({ run }: { run: Run }): VNode {
  const { phase, fraction } = run.progress ?? {};
  const isOver = hasEnded(run);
  const state = run.state === 'FINISHED' ? run.status : run.state.toLowerCase();
  return (
    <span class="progress">
      <span class={`state ${state}`}>{state === 'limit' ? 'at its limit' : state}</span>
      {!isOver && fraction !== undefined && <progress value={fraction} title={percent(fraction)} />}
      {!isOver && (run.catchingUp ? 'catching up' : phase !== 'measuring' && phase)}
    </span>
  );
}
