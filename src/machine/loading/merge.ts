import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import {
  alternatives,
  PARSE_ONCE,
  type Condition,
  type Literal,
  type Setting,
} from '../../kernel/setting-list.js';
import type { Assignment, Layer } from './layer.js';
import { refuse } from './tree.js';

export type Values = Map<string, unknown>;
type Assignments = Pick<Layer, 'source' | 'assignments'>;

/**
 * Applies layers over the defaults. A setting whose conditions fail goes back to its default, so that
 * machines that behave alike are equal; a user's change that never had an effect is refused.
 * `prefix` completes the keys in messages, and `facts` are further values that conditions may name.
 */
export function mergeLayers(
  settings: ReadonlyMap<string, Setting>,
  layers: readonly Assignments[],
  prefix = '',
  facts: Record<string, Literal> = {},
): Values {
  const values: Values = new Map(Object.entries(facts));
  for (const [key, setting] of settings) values.set(key, setting.default);
  const unmet = (key: string): Condition | undefined =>
    settings
      .get(key)
      ?.conditions.find(
        ({ key: one, orKey = one, values: wanted }) =>
          ![one, orKey].some((each) => wanted.includes(effective(each) as Literal)),
      );
  const effective = (key: string): unknown => (unmet(key) ? settings.get(key)?.default : values.get(key));

  const withoutEffect: Assignment[] = [];
  for (const { source, assignments } of layers) {
    const inherited = new Map(values);
    for (const { key, value } of assignments) values.set(key, value);
    // What had no effect in a resolved machine stands there at its default, which nobody chose.
    if (source === 'resolved')
      for (const { key } of assignments.filter(({ key }) => unmet(key))) values.set(key, inherited.get(key));
    if (source === 'preset' || source === 'resolved') continue;
    const changes = assignments.filter(({ key }) => !isDeepStrictEqual(values.get(key), inherited.get(key)));
    withoutEffect.push(...changes.filter(({ key }) => unmet(key)));
  }
  for (const { where, key } of withoutEffect.reverse()) {
    const condition = unmet(key);
    if (condition === undefined) continue;
    const other = condition.key in facts ? `the ${condition.key}` : prefix + condition.key;
    const [actual, needed] = [String(effective(condition.key)), alternatives(condition.values)];
    refuse(where, `${prefix}${key} has no effect when ${other} is ${actual}; it needs ${needed}`);
  }
  return new Map([...settings.keys()].map((key) => [key, effective(key)]));
}

/** Nests the values and gives the schema the last word, for the rules that only it knows. */
export function parseValues<T>(
  schema: z.ZodType<T>,
  values: Values,
  layers: readonly Assignments[],
  prefix = '',
): T {
  const root: Record<string, unknown> = {};
  for (const [key, value] of values) {
    const path = key.split('.');
    let parent = root;
    for (const name of path.slice(0, -1)) parent = (parent[name] ??= {}) as Record<string, unknown>;
    if (value !== undefined) parent[path[path.length - 1]] = value;
  }
  const result = schema.safeParse(root, PARSE_ONCE);
  if (result.success) return result.data;

  const [issue] = result.error.issues;
  const key = issue.path.filter((part) => typeof part === 'string').join('.');
  const all = layers.flatMap(({ assignments }) => assignments);
  const culprit = all.findLast((assignment) => assignment.key === key) ?? all.at(-1);
  const separator = issue.code === 'custom' ? ' ' : ': ';
  return refuse(culprit?.where ?? 'machine', `${prefix}${key}${separator}${issue.message}`);
}
