import { alternatives, listSettings, type Setting } from '../../kernel/setting-list.js';
import type { PrefetcherChoice } from '../../prefetch/prefetcher.js';
import { lastAssignment, type Assignment, type Layer, type ParameterAssignment } from './layer.js';
import { mergeLayers, parseValues } from './merge.js';
import type { Mechanism, Slot } from './slots.js';
import { fold, quote, refuse } from './tree.js';
import { didYouMean, readValue } from './values.js';

interface Stacks {
  /** What the layer picks itself, if it does. */
  own: string[] | undefined;
  /** What is picked once the layer is applied, and once all are. */
  current: string[];
  final: string[];
}

/** A fact that conditions may name; no parameter can have such a key. */
const THROTTLE = "cache's throttle";
const SET_BY_THROTTLE = ['degree', 'distance'];

/** Works out the parameters of the mechanisms picked in one slot. */
export class MechanismParameters {
  private readonly parameterLists = new Map<string, Setting[]>();

  /** `throttles` are the names of those that fit the slot's level. */
  constructor(
    private readonly slot: Slot,
    private readonly throttles: string[],
  ) {}

  resolve(final: string[], layers: readonly Layer[]): PrefetcherChoice[] {
    let current: string[] = [];
    const bound = layers.map((layer) => {
      const own = lastAssignment([layer], this.slot.key)?.value as string[] | undefined;
      current = own ?? current;
      return this.bindLayer(layer, { own, current, final });
    });
    return final.map((name) => {
      const own = layers.map(({ source }, index) => ({ source, assignments: bound[index].get(name) ?? [] }));
      const withThrottle = own.map(({ source, assignments }, index) => ({
        source,
        assignments: [...assignments, ...this.throttleFact(layers[index])],
      }));
      const settings = new Map(this.parametersOf(name).map((setting) => [setting.key, setting]));
      const prefix = `${this.slot.key}.${name}.`;
      const values = mergeLayers(settings, withThrottle, prefix, {
        level: this.slot.level,
        [THROTTLE]: 'none',
      });
      return {
        name,
        parameters: parseValues(
          this.definition(name).parameters,
          values,
          own,
          prefix,
        ) as PrefetcherChoice['parameters'],
      };
    });
  }

  private throttleFact(layer: Layer): Assignment[] {
    const pick = lastAssignment([layer], `${this.slot.level}.throttle`);
    return pick ? [{ where: pick.where, key: THROTTLE, value: (pick.value as string[])[0] ?? 'none' }] : [];
  }

  private bindLayer(layer: Layer, stacks: Stacks): Map<string, Assignment[]> {
    const parameters = layer.parameters.filter(({ slot }) => slot === this.slot.key);
    // The keys of a file have no order, so there the more specific one wins.
    const specificity = ({ mechanism }: ParameterAssignment): number => (mechanism === undefined ? 0 : 1);
    if (layer.source !== 'settings') parameters.sort((a, b) => specificity(a) - specificity(b));

    const byMechanism = new Map<string, Assignment[]>();
    for (const parameter of parameters) {
      for (const [name, { key, type }] of this.takers(parameter, layer, stacks)) {
        const value = readValue(`${this.slot.key}.${name}.${key}`, type, parameter.value);
        if (!byMechanism.has(name)) byMechanism.set(name, []);
        byMechanism.get(name)?.push({ where: parameter.where, key, value });
      }
    }
    return byMechanism;
  }

  /**
   * A parameter goes to the mechanisms picked beside it, and lapses with them if a later layer picks others.
   * Without such a pick, it goes to the final ones. A preset may also name one that is not picked at all.
   */
  private takers(parameter: ParameterAssignment, layer: Layer, stacks: Stacks): [string, Setting][] {
    const { mechanism } = parameter;
    const candidates = [stacks.own ?? [], stacks.final, stacks.current];
    if (layer.source === 'preset' && mechanism !== undefined) candidates.push([mechanism]);
    const eligible = candidates.map((names) => names.filter((name) => name === (mechanism ?? name)));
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

  private refuseUntaken({ where, slot, mechanism, name }: ParameterAssignment, picked: string[]): never {
    if (picked.length === 0) {
      const problem = mechanism === undefined ? `${slot} is none` : `${slot} does not include ${mechanism}`;
      refuse(
        where,
        `nothing takes ${quote(name)}, as ${problem}; set ${slot} to ${mechanism ?? `a ${this.slot.kind}`} too`,
      );
    }
    const keys = [...new Set(picked.flatMap((pick) => this.parametersOf(pick).map(({ key }) => key)))];
    const qualified = picked.flatMap((pick) => this.parametersOf(pick).map(({ key }) => `${pick}.${key}`));
    const hint = didYouMean(name, name.includes('.') ? qualified : keys);
    const subject = `${slot} (${alternatives(picked)})`;
    const others = keys.length > 0 ? `only ${keys.join(', ')}${hint}` : 'nor any other';
    refuse(where, `${subject} has no parameter ${quote(name)}, ${others}`);
  }

  private definition(name: string): Mechanism {
    return this.slot.definitions.find((definition) => definition.name === name) as Mechanism;
  }

  private parametersOf(name: string): Setting[] {
    const parameters = this.parameterLists.get(name) ?? listParameters(this.definition(name), this.throttles);
    this.parameterLists.set(name, parameters);
    return parameters;
  }
}

function listParameters({ parameters, ladder }: Mechanism, throttles: string[]): Setting[] {
  const settings = listSettings(parameters);
  for (const { key, conditions } of settings) {
    if (ladder && SET_BY_THROTTLE.includes(key)) conditions.push({ key: THROTTLE, values: ['none'] });
    if (ladder && key.startsWith('ladder')) conditions.push({ key: THROTTLE, values: throttles });
  }
  return settings;
}
