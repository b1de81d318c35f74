import { InputError } from '../../kernel/errors.js';
import { findByName } from '../../machine/loading/tree.js';
import { presets } from '../../machine/presets.js';
import { presetOf, resolveMachine } from '../../machine/resolve.js';
import type { MachineConfig } from '../../machine/schema.js';
import { loadPlugins } from '../../run/plugins/load.js';
import type { PluginSource } from '../../run/plugins/source.js';
import type { RunOptions } from './run-options.js';

/** A machine that is left for the daemon to resolve. */
export interface DaemonChoice {
  preset: string;
  settings: string[];
}

export interface ChosenMachine {
  /** With `forDaemon`, it lacks the prefetchers and throttles that the settings pick. */
  machine: MachineConfig;
  /** The one that it is, or builds on. */
  preset: string;
  plugins: PluginSource[];
  warnings: string[];
  forDaemon?: DaemonChoice;
}

const ABOUT_A_MECHANISM = /^[^=]*\.\s*(prefetcher|throttle)\s*[.=]/i;

/** The machine that `--machine`, `--set` and `--plugin` describe. */
export async function chooseMachine(options: RunOptions, defaultCores?: number): Promise<ChosenMachine> {
  const loaded = await loadPlugins(options.plugin);
  const warnings: string[] = [];
  const warn = (text: string): void => void warnings.push(text);
  const resolve = (settings: string[]): MachineConfig =>
    resolveMachine({ machine: options.machine, settings, defaultCores, warn }, loaded.catalogue);

  const settings = options.set ?? [];
  let machine: MachineConfig;
  try {
    machine = resolve(settings);
  } catch (error) {
    // Only the daemon knows its plug-ins, so it has the last word on what is picked.
    const preset = findByName(presets, options.machine ?? presets[0].name)?.name;
    if (options.daemon === undefined || preset === undefined || !(error instanceof InputError)) throw error;
    machine = resolve(settings.filter((setting) => !ABOUT_A_MECHANISM.test(setting)));
    return { machine, preset, plugins: [], warnings, forDaemon: { preset, settings } };
  }

  const plugins = loaded.usedBy(machine, options.change);
  for (const idle of loaded.sources.filter((source) => !plugins.includes(source))) {
    const [{ kind, name, levels }] = loaded.definitionsOf(idle);
    const pick = `--set ${levels.includes('l2') ? 'l2' : levels[0]}.${kind}=${name}`;
    warn(`Nothing in the plug-in ${idle.modules[0].name} is picked, so it has no effect; add ${pick}.`);
  }
  return { machine, preset: presetOf(options.machine), plugins, warnings };
}
