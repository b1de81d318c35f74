// Fields for a machine's settings, made from the catalogue's schemas.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Catalogue } from '../../typescript/browser.js';
import { Choice, Field } from '../widgets/form.js';
import type { Values } from './launch.js';

type Setting = Catalogue['settings'][number];

const LEVELS = { l1i: 'L1I', l1d: 'L1D', l2: 'L2', llc: 'LLC', interconnect: 'Tree' };

interface SettingsProps {
  catalogue: Catalogue;
  values: Values;
  onChange(values: Values): void;
}

export function without(values: Values, isGone: (key: string) => boolean): Values {
  return Object.fromEntries(Object.entries(values).filter(([key]) => !isGone(key)));
}

/** A prefetcher and a throttle for each level, and the parameters of those that are chosen. */
export function MechanismFields({
  catalogue,
  values,
  onChange,
  unchanged,
}: SettingsProps & { unchanged: string }): VNode {
  const slots = (['prefetcher', 'throttle'] as const).flatMap((kind) =>
    Object.entries(LEVELS).flatMap(([level, levelName]) => {
      const key = `${level}.${kind}`;
      const fitting = catalogue[`${kind}s`].filter(({ levels }) => (levels as string[]).includes(level));
      const chosen = fitting.find(({ name }) => name === values[key]);
      return fitting.length === 0 ? [] : [{ key, label: `${levelName} ${kind}`, fitting, chosen }];
    }),
  );
  return (
    <>
      <div class="fields narrow">
        {slots.map(({ key, label, fitting }) => (
          <Choice
            label={label}
            value={values[key] ?? ''}
            options={[['', unchanged], 'none', ...fitting.map(({ name }) => name)]}
            onChange={(name) =>
              onChange({ ...without(values, (other) => other.startsWith(key)), [key]: name })
            }
          />
        ))}
      </div>
      {slots.map(
        ({ key, label, chosen }) =>
          chosen && (
            <details key={key}>
              <summary>
                {label} <b>{chosen.name}</b>: {chosen.summary}
              </summary>
              <div class="fields">
                {(chosen.parameters as Setting[]).map((parameter) => (
                  <SettingField
                    setting={parameter}
                    name={`${key}.${parameter.key}`}
                    {...{ values, onChange }}
                  />
                ))}
              </div>
            </details>
          ),
      )}
    </>
  );
}

/** Any other key of the machine, found by a part of its name. */
export function OtherSettings({ catalogue, values, onChange }: SettingsProps): VNode {
  const [search, setSearch] = useState('');
  const others = catalogue.settings.filter(({ key }) => !/^cores$|\.(prefetcher|throttle)$/.test(key));
  const wanted = search.trim().toLowerCase();
  const found = others.filter(({ key }) => wanted !== '' && key.toLowerCase().includes(wanted)).slice(0, 9);
  const shown = others.filter((setting) => values[setting.key] || found.includes(setting));
  return (
    <>
      <div class="fields wide">
        <Field
          label="Cores"
          value={values.cores ?? ''}
          placeholder="as needed"
          onChange={(cores) => onChange({ ...values, cores })}
        />
        <Field
          label={`Find one of ${others.length} other settings`}
          value={search}
          placeholder="l2.size, interconnect.kind, rob…"
          onChange={setSearch}
        />
      </div>
      {wanted !== '' && found.length === 0 && <p class="note">No key has that in its name.</p>}
      <div class="fields">
        {shown.map((setting) => (
          <SettingField key={setting.key} setting={setting} name={setting.key} {...{ values, onChange }} />
        ))}
      </div>
    </>
  );
}

function SettingField({
  setting,
  name,
  values,
  onChange,
}: Omit<SettingsProps, 'catalogue'> & { setting: Setting; name: string }): VNode {
  const { key, description, allowed, choices } = setting;
  const control = {
    label: key,
    value: values[name] ?? '',
    onChange: (value: string) => onChange({ ...values, [name]: value }),
  };
  const meaning = `${description.replace(/\.$/, '')}.`;
  const usual = `Usually ${String(setting.default) || 'none'}.`;
  if (choices)
    return <Choice {...control} options={[['', 'as preset'], ...choices]} help={`${meaning} ${usual}`} />;
  return <Field {...control} placeholder="as preset" help={`${meaning} Takes ${allowed}. ${usual}`} />;
}
