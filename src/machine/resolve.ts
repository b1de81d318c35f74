import {
  describeSetting,
  listSettings,
  PARSE_ONCE,
  type SettingDescription,
} from '../kernel/setting-list.js';
import { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS } from '../prefetch/prefetcher.js';
import { checkConsistency } from './consistency.js';
import { MachineLoader, type MachineRequest } from './loading/loader.js';
import { fitting, namesOf, slotsOf, takesOne } from './loading/slots.js';
import { findByName } from './loading/tree.js';
import { presets } from './presets.js';
import { machineSchema, type MachineConfig } from './schema.js';

export type { MachineRequest };

/** The keys of a cache that matter only while something prefetches. */
const PREFETCH_KEY = /^(prefetch|throttle$|countPollution$|confirmationBit$)/;

export function loader(mechanisms: Catalogue): MachineLoader<MachineConfig> {
  const check = (machine: MachineConfig): void => checkConsistency(machine, mechanisms);
  return new MachineLoader({ schema: machineSchema, presets, mechanisms, check });
}

/** The machine that a user asks for: the schema's defaults, then the preset, the file and the settings. */
export function resolveMachine(request: MachineRequest = {}, catalogue = new Catalogue()): MachineConfig {
  return loader(catalogue).resolve(request);
}

/** The name of the preset that `MachineRequest.machine` is, or builds on. */
export function presetOf(machine: string | undefined): string {
  return findByName(presets, machine ?? presets[0].name)?.name ?? loader(new Catalogue()).presetOf(machine);
}

/** Checks a resolved machine from an untrusted source. It opens no file; a missing key takes its default. */
export function validateMachine(data: unknown, catalogue = new Catalogue()): MachineConfig {
  return loader(catalogue).validate(data);
}

/** Machines that differ only in how they prefetch give equal results here, and so share a reference run. */
export function withoutPrefetching(machine: MachineConfig): MachineConfig {
  const defaults = machineSchema.parse({}, PARSE_ONCE);
  const plain = structuredClone(machine);
  for (const level of CACHE_LEVELS) {
    const idle = Object.entries(defaults[level]).filter(([key]) => PREFETCH_KEY.test(key));
    Object.assign(plain[level], Object.fromEntries(idle));
  }
  plain.interconnect.prefetcher = [];
  return loader(new Catalogue()).normalise(plain);
}

/** Every key of a machine. A default is undefined where the description says how it is derived. */
export function describeSettings(): SettingDescription[] {
  const slots = slotsOf(new Catalogue());
  return listSettings(machineSchema).map((setting) => {
    const slot = slots.get(setting.key);
    if (slot === undefined) return describeSetting(setting);
    const names = namesOf(fitting(slot));
    if (takesOne(slot))
      return describeSetting({ ...setting, type: { kind: 'choice', names: ['none', ...names] } });
    const stack = { kind: 'list', element: { kind: 'choice', names } } as const;
    return describeSetting({
      ...setting,
      type: { kind: 'either', options: [{ kind: 'choice', names: ['none'] }, stack] },
    });
  });
}
