import type * as z from 'zod';
import { alternatives, listSettings } from '../../kernel/setting-list.js';
import type { Mechanisms } from '../../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheLevel, type PrefetcherDefinition } from '../../prefetch/prefetcher.js';
import { TREE_LEVEL } from '../../prefetch/realtime/definition.js';
import { treePrefetchers } from '../../prefetch/realtime/registry.js';
import { findByName, fold, quote, refuse, type Tree } from './tree.js';
import { didYouMean } from './values.js';

/** What the loader needs to know of a prefetcher or a throttle. */
export interface Mechanism extends Pick<PrefetcherDefinition, 'name' | 'ladder' | 'implies'> {
  readonly levels: readonly Slot['level'][];
  readonly parameters: z.ZodType;
}

/** A key that picks mechanisms by name: a cache's `prefetcher` or `throttle`, or a tree's `prefetcher`. */
export interface Slot {
  key: string;
  level: CacheLevel | typeof TREE_LEVEL;
  kind: 'prefetcher' | 'throttle';
  /** All of that kind, at whatever level. */
  definitions: readonly Mechanism[];
}

export function slotsOf({ prefetchers, throttles }: Mechanisms): Map<string, Slot> {
  const all = [...prefetchers, ...treePrefetchers];
  const slots = CACHE_LEVELS.flatMap((level): Slot[] => [
    { key: `${level}.prefetcher`, level, kind: 'prefetcher', definitions: all },
    { key: `${level}.throttle`, level, kind: 'throttle', definitions: throttles },
  ]);
  slots.push({ key: `${TREE_LEVEL}.prefetcher`, level: TREE_LEVEL, kind: 'prefetcher', definitions: all });
  return new Map(slots.map((slot) => [slot.key, slot]));
}

/** Only a cache's prefetchers can be stacked. */
export function takesOne({ kind, level }: Slot): boolean {
  return kind === 'throttle' || level === TREE_LEVEL;
}

export function fitting({ definitions, level }: Slot): Mechanism[] {
  return definitions.filter(({ levels }) => levels.includes(level));
}

export function namesOf(mechanisms: readonly Mechanism[]): string[] {
  return mechanisms.map(({ name }) => name);
}

export function ruleOf(slot: Slot): string {
  const names = namesOf(fitting(slot));
  if (takesOne(slot)) return `${slot.key} must be ${alternatives(['none', ...names])}`;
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
