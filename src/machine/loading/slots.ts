import { alternatives, listSettings } from '../../kernel/setting-list.js';
import type { Mechanisms } from '../../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheLevel, type PrefetcherDefinition } from '../../prefetch/prefetcher.js';
import { findByName, fold, quote, refuse, type Tree } from './tree.js';
import { didYouMean } from './values.js';

/** What the loader needs to know of a prefetcher or a throttle. */
export type Mechanism = Pick<PrefetcherDefinition, 'name' | 'levels' | 'parameters' | 'ladder' | 'implies'>;

/** A key that picks mechanisms by name: a cache's `prefetcher` or `throttle`. */
export interface Slot {
  key: string;
  level: CacheLevel;
  kind: 'prefetcher' | 'throttle';
  /** All of that kind, at whatever level. */
  definitions: readonly Mechanism[];
}

export function slotsOf({ prefetchers, throttles }: Mechanisms): Map<string, Slot> {
  const slots = CACHE_LEVELS.flatMap((level): Slot[] => [
    { key: `${level}.prefetcher`, level, kind: 'prefetcher', definitions: prefetchers },
    { key: `${level}.throttle`, level, kind: 'throttle', definitions: throttles },
  ]);
  return new Map(slots.map((slot) => [slot.key, slot]));
}

export function fitting({ definitions, level }: Slot): Mechanism[] {
  return definitions.filter(({ levels }) => levels.includes(level));
}

export function namesOf(mechanisms: readonly Mechanism[]): string[] {
  return mechanisms.map(({ name }) => name);
}

export function ruleOf(slot: Slot): string {
  const names = namesOf(fitting(slot));
  if (slot.kind === 'throttle') return `${slot.key} must be ${alternatives(['none', ...names])}`;
  return `${slot.key} takes none alone, or any of ${names.join(', ')}`;
}

export function findMechanism(slot: Slot, tree: Tree): Mechanism {
  const rule = ruleOf(slot);
  if (tree.kind !== 'text') refuse(tree.where, `${rule}; write a name, or "name: NAME" above its parameters`);
  const definition = findByName(slot.definitions, tree.text);
  if (definition === undefined) {
    refuse(tree.where, `${rule}, not ${quote(tree.text)}${didYouMean(tree.text, namesOf(fitting(slot)))}`);
  }
  const { name, levels } = definition;
  if (!levels.includes(slot.level))
    refuse(tree.where, `${name} fits ${alternatives(levels)}, not ${slot.level}; ${rule}`);
  return definition;
}

export function hasParameter(slot: Slot, name: string): boolean {
  const keys = fitting(slot).flatMap(({ parameters }) => listSettings(parameters).map(({ key }) => key));
  return keys.some((key) => fold(key) === fold(name));
}
