import { describeSetting, listSettings, type SettingDescription } from '../kernel/setting-list.js';
import { prefetcherDefinitions } from '../prefetch/registry.js';
import { checkConsistency } from './consistency.js';
import { slotLevel } from './loading/layer.js';
import { MachineLoader, type MachineRequest } from './loading/loader.js';
import { presets } from './presets.js';
import { machineSchema, type MachineConfig } from './schema.js';

export type { MachineRequest };

function loader(): MachineLoader<MachineConfig> {
  const prefetchers = prefetcherDefinitions;
  return new MachineLoader({ schema: machineSchema, presets, prefetchers, check: checkConsistency });
}

/** The machine that a user asks for: the schema's defaults, then the preset, the file and the settings. */
export function resolveMachine(request: MachineRequest = {}): MachineConfig {
  return loader().resolve(request);
}

/** Checks a resolved machine from an untrusted source. It opens no file; a missing key takes its default. */
export function validateMachine(data: unknown): MachineConfig {
  return loader().validate(data);
}

/** Every key of a machine. A default is undefined where the description says how it is derived. */
export function describeSettings(): SettingDescription[] {
  return listSettings(machineSchema).map((setting) => {
    const level = slotLevel(setting.key);
    if (level === undefined) return describeSetting(setting);
    const names = prefetcherDefinitions
      .filter(({ levels }) => levels.includes(level))
      .map(({ name }) => name);
    const stack = { kind: 'list', element: { kind: 'choice', names } } as const;
    return describeSetting({
      ...setting,
      type: { kind: 'either', options: [{ kind: 'choice', names: ['none'] }, stack] },
    });
  });
}
