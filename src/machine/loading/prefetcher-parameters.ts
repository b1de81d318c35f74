import { alternatives, listSettings, type Setting } from '../../kernel/setting-list.js';
import type { PrefetcherChoice, PrefetcherDefinition } from '../../prefetch/prefetcher.js';
import { slotLevel, type Assignment, type Layer, type ParameterAssignment } from './layer.js';
import { mergeLayers, parseValues } from './merge.js';
import { fold, quote, refuse } from './tree.js';
import { didYouMean, readValue } from './values.js';

interface Stacks {
  /** What the layer picks itself, if it does. */
  own: string[] | undefined;
  /** What is picked once the layer is applied, and once all are. */
  current: string[];
  final: string[];
}

/** Works out the parameters of the prefetchers picked for one cache. */
export class PrefetcherSlot {
  private readonly parameterLists = new Map<string, Setting[]>();

  constructor(
    private readonly definitions: readonly PrefetcherDefinition[],
    private readonly slot: Setting,
  ) {}

  resolve(final: string[], layers: readonly Layer[]): PrefetcherChoice[] {
    let current = this.slot.default as string[];
    const bound = layers.map((layer) => {
      const own = layer.assignments.findLast(({ key }) => key === this.slot.key)?.value as
        string[] | undefined;
      current = own ?? current;
      return { source: layer.source, byPrefetcher: this.bindLayer(layer, { own, current, final }) };
    });
    return final.map((name) => {
      const own = bound.map(({ source, byPrefetcher }) => ({
        source,
        assignments: byPrefetcher.get(name) ?? [],
      }));
      const settings = new Map(this.parametersOf(name).map((setting) => [setting.key, setting]));
      const prefix = `${this.slot.key}.${name}.`;
      const values = mergeLayers(settings, own, prefix, { level: slotLevel(this.slot.key) ?? null });
      return { name, parameters: parseValues(this.definition(name).parameters, values, own, prefix) };
    });
  }

  private bindLayer(layer: Layer, stacks: Stacks): Map<string, Assignment[]> {
    const parameters = layer.parameters.filter(({ slot }) => slot === this.slot.key);
    // The keys of a file have no order, so there the more specific one wins.
    const specificity = ({ prefetcher }: ParameterAssignment): number => (prefetcher === undefined ? 0 : 1);
    if (layer.source !== 'settings') parameters.sort((a, b) => specificity(a) - specificity(b));

    const byPrefetcher = new Map<string, Assignment[]>();
    for (const parameter of parameters) {
      for (const [name, { key, type }] of this.takers(parameter, layer, stacks)) {
        const value = readValue(`${this.slot.key}.${name}.${key}`, type, parameter.value);
        if (!byPrefetcher.has(name)) byPrefetcher.set(name, []);
        byPrefetcher.get(name)?.push({ where: parameter.where, key, value });
      }
    }
    return byPrefetcher;
  }

  /**
   * A parameter goes to the prefetchers picked beside it, and lapses with them if a later layer picks others.
   * Without such a pick, it goes to the final ones. A preset may also name one that is not picked at all.
   */
  private takers(parameter: ParameterAssignment, layer: Layer, stacks: Stacks): [string, Setting][] {
    const { prefetcher } = parameter;
    const candidates = [stacks.own ?? [], stacks.final, stacks.current];
    if (layer.source === 'preset' && prefetcher !== undefined) candidates.push([prefetcher]);
    const eligible = candidates.map((names) => names.filter((name) => name === (prefetcher ?? name)));
    for (const names of eligible) {
      const takers = names.flatMap((name) =>
        this.parametersOf(name)
          .filter(({ key }) => fold(key) === fold(parameter.name))
          .map((setting): [string, Setting] => [name, setting]),
      );
      if (takers.length > 0) return takers;
    }
    return this.refuseUntaken(parameter, eligible.find((names) => names.length > 0) ?? []);
  }

  private refuseUntaken({ where, slot, prefetcher, name }: ParameterAssignment, picked: string[]): never {
    if (picked.length === 0) {
      const problem = prefetcher === undefined ? `${slot} is none` : `${slot} does not include ${prefetcher}`;
      refuse(
        where,
        `nothing takes ${quote(name)}, as ${problem}; set ${slot} to ${prefetcher ?? 'a prefetcher'} too`,
      );
    }
    const keys = [...new Set(picked.flatMap((pick) => this.parametersOf(pick).map(({ key }) => key)))];
    const qualified = picked.flatMap((pick) => this.parametersOf(pick).map(({ key }) => `${pick}.${key}`));
    const hint = didYouMean(name, name.includes('.') ? qualified : keys);
    const subject = `${slot} (${alternatives(picked)})`;
    refuse(where, `${subject} has no parameter ${quote(name)}, only ${keys.join(', ')}${hint}`);
  }

  private definition(name: string): PrefetcherDefinition {
    return this.definitions.find((definition) => definition.name === name) as PrefetcherDefinition;
  }

  private parametersOf(name: string): Setting[] {
    const parameters = this.parameterLists.get(name) ?? listSettings(this.definition(name).parameters);
    this.parameterLists.set(name, parameters);
    return parameters;
  }
}
