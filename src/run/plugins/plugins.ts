import { InputError } from '../../kernel/errors.js';
import { findByName, fold } from '../../machine/loading/tree.js';
import type { MachineConfig } from '../../machine/schema.js';
import { Catalogue, type Mechanisms } from '../../prefetch/catalogue.js';
import type { PluginDefinition } from '../../prefetch/plugin-definition.js';
import { CACHE_LEVELS } from '../../prefetch/prefetcher.js';
import type { MachineChange } from '../request.js';
import { blame, culprit } from './blame.js';
import { evaluatePlugin } from './evaluate.js';
import { hashPlugins, type PluginSource } from './source.js';

/** The functions of a definition that Fetchline calls while it builds or describes a machine. */
const CALLED = ['create', 'storageBits', 'ladder'];

/** Plug-ins, evaluated and ready to be picked. */
export class Plugins {
  /** The built-in mechanisms and those of the plug-ins. */
  readonly catalogue = new Catalogue();
  private readonly definitions = new Map<PluginSource, PluginDefinition[]>();

  constructor(readonly sources: PluginSource[] = []) {
    for (const source of sources) {
      this.definitions.set(source, []);
      for (const definition of evaluatePlugin(source)) this.add(guarded(definition, source), source);
    }
  }

  get hash(): string {
    return hashPlugins(this.sources);
  }

  /** Those of the plug-ins alone. */
  get mechanisms(): Mechanisms {
    const all = [...this.definitions.values()].flat();
    return {
      prefetchers: all.filter((definition) => definition.kind === 'prefetcher'),
      throttles: all.filter((definition) => definition.kind === 'throttle'),
    };
  }

  /** The plug-ins of which the machine picks something, or a change names something. */
  usedBy(machine: MachineConfig, changes: readonly MachineChange[] = []): PluginSource[] {
    const named = changes
      .flatMap(({ settings }) => settings)
      .flatMap((setting) => fold(setting.slice(setting.indexOf('=') + 1)).split(/[,[\]]/));
    const isPicked = ({ kind, name }: PluginDefinition): boolean =>
      named.includes(fold(name)) ||
      CACHE_LEVELS.some((level) => machine[level][kind].some((pick) => pick.name === name));
    return this.sources.filter((source) => this.definitionsOf(source).some(isPicked));
  }

  definitionsOf(source: PluginSource): PluginDefinition[] {
    return this.definitions.get(source) ?? [];
  }

  /** The error that stopped a run, worded for a plug-in's author if it is theirs. */
  explain(error: unknown, cycle: number): unknown {
    const source = culprit(error, this.sources);
    if (source === undefined) return error;
    const names = this.definitionsOf(source).map(({ name }) => name);
    return blame(error, source, `the plug-in ${names.join(', ')} failed at cycle ${cycle}`);
  }

  private add(definition: PluginDefinition, source: PluginSource): void {
    const { kind, name } = definition;
    const taken = findByName<{ name: string }>(this.catalogue[`${kind}s`], name);
    if (taken !== undefined) {
      const owner = this.sources.find((other) => this.definitionsOf(other).some((each) => each === taken));
      const where = owner === undefined ? 'built in' : `defined in ${owner.modules[0].name}`;
      throw new InputError(
        `${source.modules[0].name}: a ${kind} named ${taken.name} is already ${where}; choose another name.`,
      );
    }
    this.definitionsOf(source).push(definition);
    this.catalogue.add({ [`${kind}s`]: [definition] });
  }
}

function guarded(definition: PluginDefinition, source: PluginSource): PluginDefinition {
  const guard = (key: string, call: (...values: unknown[]) => unknown) => {
    return (...values: unknown[]): unknown => {
      try {
        return call.apply(definition, values);
      } catch (error) {
        throw blame(error, source, `the plug-in ${definition.name} failed in ${key}`);
      }
    };
  };
  const entries = Object.entries(definition).map(([key, value]) => [
    key,
    CALLED.includes(key) && value !== undefined ? guard(key, value) : value,
  ]);
  return Object.fromEntries(entries) as PluginDefinition;
}
