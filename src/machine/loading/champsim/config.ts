import { parseBytes } from '../../../kernel/quantities.js';
import { listItems, refuse, type Entry, type Tree } from '../tree.js';
import { readValue } from '../values.js';
import { CACHE_NAMES, DEFAULTS, SECTION_NAMES } from './defaults.js';

/** What holds for one core, by dotted key. */
type View = Map<string, Tree>;

const CORE_SECTIONS = [...CACHE_NAMES.filter((name) => name !== 'LLC'), 'DIB', 'PTW'];
const MACHINE_KEYS = /^(num_cores|block_size|page_size|LLC|physical_memory|virtual_memory)(\.|$)/;
const USUAL_LOWER_LEVELS: Record<string, string | undefined> = {
  'L2C.lower_level': 'LLC',
  'LLC.lower_level': 'DRAM',
};
const ONE_HIERARCHY = 'Fetchline has private L1s, L2 and TLBs over one LLC, set by L1I, L1D, L2C and so on';

/** The values of a champsim_config.json. It remembers which were asked for, so that the rest can be named. */
export class ChampSimConfig {
  /** The last key that was read with a value other than the default, and its place. */
  lastChange: string | undefined;
  readonly notes = new Set<string>();
  private readonly views: View[];
  private readonly asked = new Set<string>();

  constructor(entries: readonly Entry[]) {
    const cores = entries.filter(({ key }) => key === 'ooo_cpu');
    if (cores.length > 1) refuse(cores[1].where, `ooo_cpu is already given at ${cores[0].where}`);
    const root = flatten(entries.filter(({ key }) => key !== 'ooo_cpu'));
    this.views = [root];
    const count = this.count('num_cores', 1);
    if (cores.length > 0) this.views = this.coreViews(root, cores[0].value, count);
    this.checkHierarchy(count);
  }

  has(key: string): boolean {
    return this.views.some((view) => view.has(key));
  }

  count(key: string, min = 0): number {
    return this.read(key, { integer: true, bytes: false, min });
  }

  size(key: string): number {
    return this.read(key, { integer: true, bytes: true, min: 1 });
  }

  decimal(key: string): number {
    return this.read(key, { integer: false, bytes: false, min: 0.001 });
  }

  /** A name or a list of them. A module may be given by its path, also as `{ "path": ... }`. */
  names(key: string): string[] {
    return namesIn(this.take(key));
  }

  /** A warning about a key that the file gives. */
  note(key: string, text: string): void {
    this.asked.add(key);
    this.notes.add(`${this.placeOf(key)}: ${key} ${text}`);
  }

  refuse(key: string, text: string): never {
    return refuse(this.placeOf(key), `${key} ${text}`);
  }

  /** The keys that were never asked for. */
  unread(): { key: string; where: string; isDefault: boolean }[] {
    const keys = new Set(this.views.flatMap((view) => [...view.keys()]));
    return [...keys]
      .filter((key) => !this.asked.has(key))
      .map((key) => {
        const where = this.placeOf(key);
        return { key, where, isDefault: this.views.every((view) => !changes(key, view.get(key))) };
      });
  }

  private placeOf(key: string): string {
    return this.views.find((view) => view.has(key))?.get(key)?.where ?? 'defaults';
  }

  private read(key: string, type: { integer: boolean; bytes: boolean; min: number }): number {
    return readValue(key, { kind: 'number', ...type, max: 2 ** 40 }, this.take(key)) as number;
  }

  private take(key: string): Tree {
    this.asked.add(key);
    const fallback: Tree = { kind: 'text', where: this.placeOf(key), text: DEFAULTS.get(key) ?? '' };
    const [tree, ...others] = this.views.map((view) => view.get(key) ?? fallback);
    const other = others.find((candidate) => canonical(candidate) !== canonical(tree));
    if (other !== undefined)
      refuse(
        other.where,
        `${key} differs between cores, and Fetchline's cores are all alike; give one value`,
      );
    if (changes(key, tree)) this.lastChange = `${tree.where} (${key})`;
    return tree;
  }

  /** As in ChampSim, each item of the list stands for an equal run of cores, and overrides the top level. */
  private coreViews(root: View, list: Tree, count: number): View[] {
    if (list.kind !== 'list' || list.items.length === 0)
      refuse(list.where, 'ooo_cpu must be a list of cores, such as [{ "rob_size": 352 }]');
    const used = Math.ceil(count / Math.ceil(count / list.items.length));
    if (used < list.items.length)
      this.notes.add(`${list.items[used].where}: num_cores is ${count}, so ooo_cpu is unused from here on`);
    return list.items.slice(0, used).map((core) => {
      if (core.kind !== 'map') refuse(core.where, 'each item of ooo_cpu must be an object');
      const view = new Map(root);
      for (const [key, tree] of flatten(core.entries))
        view.set(MACHINE_KEYS.test(key) ? `ooo_cpu.${key}` : key, tree);
      return view;
    });
  }

  private checkHierarchy(cores: number): void {
    for (const [key, tree] of this.views.flatMap((view) => [...view])) {
      if (!/^(caches|ptws)$|\.lower_(level|translate)$/.test(key)) continue;
      const isUsual = tree.kind === 'text' ? tree.text === USUAL_LOWER_LEVELS[key] : canonical(tree) === '';
      if (!isUsual) refuse(tree.where, `${key} describes a hierarchy of its own; ${ONE_HIERARCHY}`);
      this.asked.add(key);
    }
    // Cores that give a cache the same name share it.
    for (const key of CORE_SECTIONS.map((section) => `${section}.name`)) {
      const names = new Set(this.views.map((view) => view.get(key)).map((tree) => tree && canonical(tree)));
      if (this.has(key) && names.size < cores)
        this.refuse(key, `would share it between cores; ${ONE_HIERARCHY}`);
    }
  }
}

function flatten(entries: readonly Entry[], prefix = '', view: View = new Map()): View {
  const seen = new Map<string, string>();
  for (const { key, value, where } of entries) {
    const first = seen.get(key);
    if (first !== undefined) refuse(where, `${prefix}${key} is already given at ${first}`);
    seen.set(key, where);
    if (prefix !== '' || !SECTION_NAMES.includes(key)) view.set(prefix + key, value);
    else if (value.kind === 'map') flatten(value.entries, `${key}.`, view);
    else refuse(where, `${key} must be an object of settings, not a name or a list`);
  }
  return view;
}

function namesIn(tree: Tree): string[] {
  return listItems(tree).map((item) => {
    const path = item.kind === 'map' ? item.entries.find(({ key }) => key === 'path')?.value : item;
    if (path?.kind !== 'text') refuse(item.where, 'expected a name, or { "path": NAME }');
    return path.text.trim().split('/').findLast(Boolean) ?? '';
  });
}

/** Equal for values that mean the same. */
function canonical(tree: Tree): string {
  if (tree.kind === 'list') return tree.items.map(canonical).join(',');
  if (tree.kind === 'map')
    return tree.entries.map(({ key, value }) => `${key}=${canonical(value)}`).join(';');
  return String(parseBytes(tree.text.trim()) ?? tree.text.replace(/\s/g, '').toLowerCase());
}

function changes(key: string, tree: Tree | undefined): boolean {
  return tree !== undefined && canonical(tree) !== DEFAULTS.get(key)?.toLowerCase();
}
