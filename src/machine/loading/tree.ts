import { InputError } from '../../kernel/errors.js';

/**
 * Settings as they were written, from any source. Scalars stay text until their key says how to read them.
 * `where` starts each message about the node: a file and line, or the `--set`.
 */
export type Tree =
  | { kind: 'text'; where: string; text: string }
  | { kind: 'list'; where: string; items: Tree[] }
  | { kind: 'map'; where: string; entries: Entry[] };

export interface Entry {
  where: string;
  key: string;
  value: Tree;
}

const MAX_DEPTH = 16;
export const MAX_NODES = 100_000;
const MAX_QUOTED_LENGTH = 80;

export function refuse(where: string, problem: string): never {
  throw new InputError(`${where}: ${problem}`);
}

export function shorten(text: string): string {
  return text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text;
}

export function quote(text: string): string {
  return JSON.stringify(shorten(text.trim()));
}

/** What is left of a name without its letter case, spaces, hyphens and underscores. */
export function fold(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}

export function findByName<T extends { name: string }>(items: readonly T[], typed: string): T | undefined {
  const folded = fold(typed);
  return items.find(({ name }) => fold(name) === folded);
}

export function isBlank(tree: Tree): boolean {
  return tree.kind === 'text' && ['', '~', 'null'].includes(tree.text.trim().toLowerCase());
}

/** The items of a list, which may also be written as `a,b`. */
export function listItems(tree: Tree): Tree[] {
  if (tree.kind !== 'text') return tree.kind === 'list' ? tree.items : [tree];
  const text = tree.text.trim().replace(/^\[(.*)\]$/, '$1');
  return text.split(',').map((item) => ({ ...tree, text: item }));
}

/** Stops a walk that is too deep or too long, as it is through cycles and through aliases of aliases. */
export class TreeBudget {
  private nodes = 0;

  spend(where: string, depth: number): void {
    if (depth > MAX_DEPTH) refuse(where, `settings are nested more than ${MAX_DEPTH} deep`);
    if (++this.nodes > MAX_NODES) refuse(where, `there are more than ${MAX_NODES} values, aliases included`);
  }
}

export function treeFromData(data: unknown, where: string, depth = 0, budget = new TreeBudget()): Tree {
  budget.spend(where, depth);
  const child = (value: unknown): Tree => treeFromData(value, where, depth + 1, budget);
  if (Array.isArray(data)) return { kind: 'list', where, items: data.map(child) };
  if (typeof data !== 'object' || data === null) return { kind: 'text', where, text: String(data) };
  const entries = Object.entries(data).filter(([, value]) => value !== undefined);
  return {
    kind: 'map',
    where,
    entries: entries.map(([key, value]) => ({ where, key, value: child(value) })),
  };
}

export function entryFromSetting(setting: string, prefix = '--set '): Entry {
  const where = prefix + shorten(setting.trim());
  const equals = setting.indexOf('=');
  if (equals < 0) refuse(where, 'expected KEY=VALUE, such as l2.size=1MiB');
  return {
    where,
    key: setting.slice(0, equals),
    value: { kind: 'text', where, text: setting.slice(equals + 1) },
  };
}
