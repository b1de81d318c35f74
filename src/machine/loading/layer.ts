import { alternatives, type Setting } from '../../kernel/setting-list.js';
import { findMechanism, hasParameter, ruleOf, takesOne, type Slot } from './slots.js';
import {
  findByName,
  fold,
  isBlank,
  listItems,
  quote,
  refuse,
  shorten,
  type Entry,
  type Tree,
} from './tree.js';
import { nearestName, readValue } from './values.js';

export interface Assignment {
  where: string;
  key: string;
  /** For a slot, the names picked. */
  value: unknown;
}

/** A mechanism's parameter, which cannot be read until all the picks are known. */
export interface ParameterAssignment {
  where: string;
  /** The slot's key. */
  slot: string;
  /** Undefined for every picked mechanism that has the parameter. */
  mechanism: string | undefined;
  name: string;
  value: Tree;
}

/** What one preset, one file, or all the `--set` options together, ask for. */
export interface Layer {
  /** `resolved` is a machine that was in force before a change. */
  source: 'preset' | 'file' | 'settings' | 'resolved';
  assignments: Assignment[];
  parameters: ParameterAssignment[];
}

const MAX_KEYS_LISTED = 16;

/** What has the last word on `key`. */
export function lastAssignment(layers: readonly Layer[], key: string): Assignment | undefined {
  return layers.flatMap(({ assignments }) => assignments).findLast((assignment) => assignment.key === key);
}

/** Turns nested or dotted keys, however they are spelt, into assignments to the schema's own keys. */
export class LayerReader implements Layer {
  readonly assignments: Assignment[] = [];
  readonly parameters: ParameterAssignment[] = [];
  private readonly firstGivenAt = new Map<string, string>();

  constructor(
    private readonly settings: ReadonlyMap<string, Setting>,
    private readonly slots: ReadonlyMap<string, Slot>,
    readonly source: Layer['source'],
    entries: readonly Entry[],
  ) {
    this.eachEntry(entries, (path, entry) => {
      if (settings.has(entry.key)) this.readKey(entry.key, [], entry);
      else this.readKey('', path, entry);
    });
  }

  private eachEntry(entries: readonly Entry[], read: (path: string[], entry: Entry) => void): void {
    const siblings = new Map<string, string>();
    for (const entry of entries) {
      this.refuseRepeat(siblings, entry.key, entry.where);
      read(entry.key.split('.'), entry);
    }
  }

  /** A later `--set` overrides an earlier one; in a file, a repeat is a mistake. */
  private refuseRepeat(seen: Map<string, string>, key: string, where: string): void {
    if (this.source === 'settings') return;
    const first = seen.get(fold(key));
    if (first !== undefined) refuse(where, `${key.trim()} is already given at ${first}`);
    seen.set(fold(key), where);
  }

  /** Follows `path` down from `key`, which is a setting, a section or the root. */
  private readKey(key: string, path: string[], entry: Entry): void {
    const { where, value } = entry;
    const setting = this.settings.get(key);
    const slot = this.slots.get(key);
    if (slot !== undefined) {
      this.readSlot(slot, undefined, path, entry);
    } else if (setting !== undefined) {
      if (path.length > 0) refuse(where, `${key} is one value, and has no key ${quote(path.join('.'))}`);
      this.assign(key, readValue(key, setting.type, value), where);
    } else if (path.length > 0) {
      const isExact = this.settings.has(join(key, path[0]));
      const name = isExact ? path[0] : this.namesUnder(key).find((other) => fold(other) === fold(path[0]));
      if (name === undefined) this.refuseUnknown(key, path, where);
      this.readKey(join(key, name), path.slice(1), entry);
    } else if (value.kind === 'map') {
      this.eachEntry(value.entries, (rest, child) => this.readKey(key, rest, child));
    } else if (!isBlank(value) || this.source === 'settings') {
      refuse(
        where,
        `${key} is a group of settings, not a value; its keys are ${this.namesUnder(key).join(', ')}`,
      );
    }
  }

  private assign(key: string, value: unknown, where: string): void {
    this.refuseRepeat(this.firstGivenAt, key, where);
    this.assignments.push({ where, key, value });
  }

  private namesUnder(section: string): string[] {
    const prefix = join(section, '');
    const keys = [...this.settings.keys()].filter((key) => key.startsWith(prefix));
    return [...new Set(keys.map((key) => key.slice(prefix.length).split('.')[0]))];
  }

  private refuseUnknown(section: string, path: string[], where: string): never {
    const names = this.namesUnder(section);
    const sibling = nearestName(path[0], names);
    const elsewhere = [...this.settings.keys()].filter((key) =>
      fold(key).endsWith(`.${fold(path.join('.'))}`),
    );
    const guesses = sibling === undefined ? elsewhere : [join(section, sibling, ...path.slice(1))];

    let message = `unknown key ${quote(join(section, ...path))}`;
    if (guesses.length === 0 || names.length <= MAX_KEYS_LISTED) {
      message += ` (${section || 'the top level'} has ${names.join(', ')})`;
    }
    if (guesses.length > 0) message += `; did you mean ${shorten(alternatives(guesses))}?`;
    refuse(where, message);
  }

  /** Reads what follows a slot's key: a pick, or `[NAME.][parameters.]PARAMETER`. */
  private readSlot(slot: Slot, mechanism: string | undefined, path: string[], entry: Entry): void {
    const { where, value } = entry;
    const head = path.length > 0 ? fold(path[0]) : undefined;
    const named = mechanism === undefined && head ? findByName(slot.definitions, head) : undefined;
    const isValue = path.length === 1 && value.kind !== 'map' && !isBlank(value);
    // One mechanism's name may be another's parameter, as `stride` easily is.
    const isGroup = named !== undefined && !(isValue && hasParameter(slot, path[0]));
    if (isGroup || head === 'parameters') {
      if (isValue) refuse(where, `${slot.key}.${named?.name ?? head} is a group of parameters, not a value`);
      this.readSlot(slot, named?.name ?? mechanism, path.slice(1), entry);
    } else if (value.kind === 'map') {
      this.eachEntry(value.entries, (rest, child) =>
        this.readSlot(slot, mechanism, [...path, ...rest], child),
      );
    } else if (mechanism === undefined && (head === undefined || fold(path.join('.')) === 'name')) {
      this.assign(slot.key, this.readPicks(slot, value), where);
    } else if (head !== undefined) {
      const name = path.join('.').trim();
      this.refuseRepeat(this.firstGivenAt, [slot.key, mechanism ?? [], name].flat().join('.'), where);
      this.parameters.push({ where, slot: slot.key, mechanism, name, value });
    }
  }

  private readPicks(slot: Slot, tree: Tree): string[] {
    const items = listItems(tree);
    const [first] = items;
    if (items.length === 1 && first.kind === 'text' && fold(first.text) === 'none') return [];
    if (takesOne(slot) && items.length > 1) refuse(tree.where, `${ruleOf(slot)}, not several`);
    const picks: string[] = [];
    for (const item of items) {
      const name = this.readPick(slot, item);
      if (picks.includes(name)) refuse(item.where, `${slot.key} names ${name} twice`);
      picks.push(name);
    }
    return picks;
  }

  /** A name, or `{ name, parameters }`. */
  private readPick(slot: Slot, item: Tree): string {
    const entries = item.kind === 'map' ? item.entries : [];
    const nameEntry = entries.find(({ key }) => fold(key) === 'name');
    const { name } = findMechanism(slot, nameEntry?.value ?? item);
    this.eachEntry(entries, (path, entry) => {
      if (entry !== nameEntry) this.readSlot(slot, name, path, entry);
    });
    return name;
  }
}

function join(section: string, ...names: string[]): string {
  return (section === '' ? names : [section, ...names]).join('.');
}
