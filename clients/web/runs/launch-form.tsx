import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Catalogue } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { messageOf } from '../core/format.js';
import { useAction, useAnswer } from '../core/hooks.js';
import { go } from '../core/route.js';
import { PACES } from '../run/paces.js';
import { Check, Choice, Field, Form } from '../widgets/form.js';
import { Problem } from '../widgets/notices.js';
import { Panel } from '../widgets/panel.js';
import { commandLineOf, FIRST_LAUNCH, type Launch, launchRun, requestOf } from './launch.js';
import { MechanismFields, OtherSettings } from './settings-fields.js';
import { BundledFields, UploadFields } from './workload-fields.js';
import { YamlEditor } from './yaml-editor.js';

const SOURCES = { bundled: 'Bundled', upload: 'Upload', yaml: 'Write YAML' } as const;
const TYPING_PAUSE_MS = 500;

type TextKey = 'fastForward' | 'warmup' | 'instructions' | 'cycles' | 'seed' | 'name' | 'sampleCycles';

/** The form is as it was left when the reader comes back to launch a variant. */
let lastLaunch = FIRST_LAUNCH;

export function LaunchForm({ catalogue }: { catalogue: Catalogue }): VNode {
  const client = useClient();
  const [launch, setLaunch] = useState(lastLaunch);
  const action = useAction();
  const objection = useObjection(launch);
  const update = (changes: Partial<Launch>): void => {
    setLaunch((lastLaunch = { ...lastLaunch, ...changes }));
    if (action.error) action.perform(() => undefined);
  };
  const text = (key: TextKey, label: string, placeholder: string): VNode => (
    <Field {...{ label, placeholder }} value={launch[key]} onChange={(value) => update({ [key]: value })} />
  );
  const settings = {
    catalogue,
    values: launch.settings,
    onChange: (values: Launch['settings']) => update({ settings: values }),
  };
  const start = async (): Promise<void> => go({ runId: (await launchRun(client, launch)).id });

  return (
    <Panel
      title="New run"
      tools={Object.entries(SOURCES).map(([source, label]) => (
        <button
          aria-pressed={launch.source === source}
          onClick={() => update({ source: source as Launch['source'] })}
        >
          {label}
        </button>
      ))}
    >
      <Form class="launch" onSubmit={() => action.perform(start)}>
        {launch.source === 'bundled' && <BundledFields {...{ launch, update, catalogue }} />}
        {launch.source === 'upload' && <UploadFields {...{ launch, update }} />}
        {launch.source === 'yaml' && (
          <YamlEditor text={launch.yaml} error={objection} onChange={(yaml) => update({ yaml })} />
        )}
        <h3>Machine</h3>
        <Choice
          label="Preset"
          value={launch.preset}
          options={catalogue.machines.map(({ name }) => name)}
          help={catalogue.machines.find(({ name }) => name === launch.preset)?.summary}
          onChange={(preset) => update({ preset })}
        />
        <MechanismFields {...settings} unchanged="as preset" />
        <OtherSettings {...settings} />
        <h3>Length and watching</h3>
        <div class="fields narrow">
          {text('fastForward', 'Fast-forward', 'a count, or roi')}
          {text('warmup', 'Warm-up', 'no instructions')}
          {text('instructions', 'Instructions', 'all, of each core')}
          {text('cycles', 'Cycles', 'no limit')}
          {text('seed', 'Seed', '1')}
          {text('name', 'Name', 'from the settings')}
          {text('sampleCycles', 'Sample every', 'so many cycles')}
          <Choice label="Pace" value={launch.pace} options={PACES} onChange={(pace) => update({ pace })} />
        </div>
        <div class="submit">
          <Problem error={action.error ?? objection} />
          <code class="command" aria-label="Command line">
            {commandLineOf(launch)}
          </code>
          <div class="row">
            <button class="primary" disabled={action.isBusy}>
              {action.isBusy ? 'Loading…' : 'Launch'}
            </button>
            <Check
              label="Record a timeline, if it has threads"
              value={launch.timeline}
              onChange={(timeline) => update({ timeline })}
            />
            <Check label="Start paused" value={launch.paused} onChange={(paused) => update({ paused })} />
          </div>
        </div>
      </Form>
    </Panel>
  );
}

/** Why the daemon would refuse it. Asking costs the daemon a process, so this waits for a pause in the typing. */
function useObjection(launch: Launch): string | undefined {
  const client = useClient();
  const [settled, setSettled] = useState(launch);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(launch), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [launch]);
  async function validate(): Promise<string | undefined> {
    if (settled === FIRST_LAUNCH || (settled.source === 'upload' && settled.uploads.length === 0))
      return undefined;
    await client.validate(requestOf(settled));
    return undefined;
  }
  return useAnswer(() => validate().catch(messageOf), JSON.stringify({ ...settled, name: '' })).value;
}
