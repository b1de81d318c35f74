import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Catalogue, NamedUpload } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { useAction } from '../core/hooks.js';
import { Choice, Field } from '../widgets/form.js';
import { Problem } from '../widgets/notices.js';
import type { Launch } from './launch.js';
import { upload } from './upload.js';

type Parameters = Record<string, { default: string; description: string; choices?: string[] }>;

interface WorkloadProps {
  launch: Launch;
  update(changes: Partial<Launch>): void;
}

export function BundledFields({
  launch,
  update,
  catalogue,
}: WorkloadProps & { catalogue: Catalogue }): VNode {
  const { bundled, parameters: values } = launch;
  // A group is many runs, and only for `fetchline compare`.
  const workloads = catalogue.workloads.filter(({ summary }) => !summary.startsWith('For compare'));
  const names = workloads.map(({ name }) => name);
  const chosen = workloads.find(({ name }) => name === bundled[0]);
  const parameters = bundled.length === 1 ? ((chosen?.parameters ?? {}) as Parameters) : {};
  const choose = (at: number, name: string): void =>
    update({ bundled: bundled.toSpliced(at, 1, ...(name === '' ? [] : [name])), parameters: {} });
  return (
    <>
      <div class="fields">
        {bundled.map((name, at) => (
          <Choice
            label={bundled.length === 1 ? 'Workload' : `Workload of core ${at}`}
            value={name}
            options={at === 0 ? names : [['', '(remove)'], ...names]}
            onChange={(next) => choose(at, next)}
          />
        ))}
        <Choice
          label="Mix with"
          value=""
          options={[['', 'nothing more'], ...names]}
          onChange={(next) => choose(bundled.length, next)}
        />
      </div>
      {bundled.length === 1 && <p class="note">{chosen?.summary}.</p>}
      <div class="fields">
        {Object.entries(parameters).map(([name, { default: usual, description, choices }]) => {
          const control = {
            label: name,
            help: description,
            onChange: (value: string) => update({ parameters: { ...values, [name]: value } }),
          };
          if (choices) return <Choice {...control} value={values[name] ?? usual} options={choices} />;
          return <Field {...control} value={values[name] ?? ''} placeholder={usual} />;
        })}
      </div>
    </>
  );
}

export function UploadFields({ launch, update }: WorkloadProps): VNode {
  const client = useClient();
  const action = useAction();
  const [progress, setProgress] = useState('');
  async function send(files: File[]): Promise<void> {
    update({ uploads: [] });
    const uploads: NamedUpload[] = [];
    for (const file of files) uploads.push(await upload(client, file, setProgress));
    update({ uploads });
  }
  return (
    <>
      <div class="fields wide">
        <label class="field">
          Files
          <input
            type="file"
            multiple
            disabled={action.isBusy}
            onChange={({ currentTarget }) => action.perform(() => send([...(currentTarget.files ?? [])]))}
          />
        </label>
        <Field
          label="Arguments of the program"
          value={launch.guestArguments}
          onChange={(guestArguments) => update({ guestArguments })}
        />
      </div>
      <p class="note" role="status">
        {action.isBusy
          ? progress
          : 'Static RISC-V Linux programs or ChampSim traces. Several make a mix, one a core.'}
      </p>
      <Problem error={action.error} />
    </>
  );
}
