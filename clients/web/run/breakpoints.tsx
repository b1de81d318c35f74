import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Breakpoint, Draft, Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { figure, optionalCount, parseCount } from '../core/format.js';
import { useAction } from '../core/hooks.js';
import { Choice, Field, Form } from '../widgets/form.js';
import { Problem } from '../widgets/notices.js';

const KINDS = {
  cycle: { when: 'a cycle comes', label: 'Cycle', example: '500k' },
  lock: { when: 'a lock is acquired', label: 'Lock', example: '* for any' },
  address: { when: 'an address is used', label: 'Symbol or address', example: 'counter, main, 0x10400' },
  phase: { when: 'a phase begins', label: 'Phase', example: 'measuring, or * for any' },
  rises: { when: 'a statistic rises to', label: 'Statistic', example: 'core*.l1d.misses' },
  falls: { when: 'a statistic falls to', label: 'Statistic', example: 'core*.l1d.misses' },
};
type Kind = keyof typeof KINDS;

export function Breakpoints({ run }: { run: Run }): VNode {
  const client = useClient();
  const action = useAction();
  const [kind, setKind] = useState<Kind>('cycle');
  const [text, setText] = useState('');
  const [value, setValue] = useState('');
  const [core, setCore] = useState('');
  const isThreshold = kind === 'rises' || kind === 'falls';
  const takesCore = kind === 'lock' || kind === 'address';

  function breakpoint(): Draft<Breakpoint> {
    if (kind === 'cycle') return { cycle: parseCount('Cycle', text) };
    if (isThreshold)
      return { statistic: { pattern: text, value: parseCount('Value', value), below: kind === 'falls' } };
    return {
      [kind]: text || (kind === 'address' ? '' : '*'),
      core: takesCore ? optionalCount('Core', core) : undefined,
    };
  }
  return (
    <>
      <Form onSubmit={() => action.perform(() => client.setBreakpoint(run.id, breakpoint()))}>
        <Choice
          label="Pause when"
          value={kind}
          options={Object.entries(KINDS).map(([name, { when }]) => [name, when])}
          onChange={(name) => setKind(name as Kind)}
        />
        <Field
          label={KINDS[kind].label}
          placeholder={KINDS[kind].example}
          size={24}
          value={text}
          onChange={setText}
        />
        {isThreshold && <Field label="Value" value={value} onChange={setValue} />}
        {takesCore && <Field label="Core" placeholder="any" size={4} value={core} onChange={setCore} />}
        <button class="primary">Add breakpoint</button>
      </Form>
      <Problem error={action.error} />
      {run.breakpoints.map((set) => (
        <p>
          {set.id}. {describe(set)}
          {set.core !== undefined && ` on core ${set.core}`}{' '}
          <button class="small" onClick={() => action.perform(() => client.clearBreakpoint(run.id, set.id))}>
            Remove
          </button>
        </p>
      ))}
    </>
  );
}

function describe(breakpoint: Breakpoint): string {
  switch (breakpoint.condition) {
    case 'cycle':
      return `At cycle ${figure(breakpoint.cycle)}`;
    case 'address':
      return `When ${breakpoint.address} is used`;
    case 'lock':
      return `When the lock ${breakpoint.lock} is acquired`;
    case 'phase':
      return `When the phase ${breakpoint.phase} begins`;
    case 'statistic': {
      const { pattern, below, value } = breakpoint.statistic;
      return `When ${pattern} ${below ? 'falls' : 'rises'} to ${figure(value)}`;
    }
    default:
      return 'Of a kind that this page does not know';
  }
}
