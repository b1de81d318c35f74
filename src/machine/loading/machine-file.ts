import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import { parseCount } from '../../kernel/quantities.js';
import { readTextFile, unpasted } from '../../kernel/text-file.js';
import { formatOf } from './champsim/recognise.js';
import { fold, isBlank, MAX_NODES, refuse, TreeBudget, type Entry, type Tree } from './tree.js';

const MACHINE_FORMAT = 1;

export interface MachineFile {
  preset?: { name: string; where: string };
  entries: Entry[];
  /** `champsim` if the entries are ChampSim's keys, and `either` if they might as well be. */
  format?: 'champsim' | 'own' | 'either';
}

/**
 * Reads a machine file, the machine in a result file, or a champsim_config.json, which `settingKeys` help to
 * tell from ours. JSON is YAML too, so one parser serves all.
 */
export function readMachineFile(path: string, settingKeys: readonly string[]): MachineFile {
  const text = tidy(readTextFile(path, { kind: 'machine file', asciiSyntax: true }));
  const root = parseYaml(text, path);
  if (root.kind !== 'map')
    refuse(root.where, 'a machine file holds settings as "key: value", such as "cores: 8"');

  const isJson = text.replace(/#.*/g, '').trimStart().startsWith('{');
  const ownKeys = ['format', 'preset', ...settingKeys.map((key) => key.split('.')[0])];
  const format = isJson ? formatOf(root.entries, ownKeys) : 'own';
  if (format !== 'own') return { entries: root.entries, format };

  const entries = [...root.entries];
  const take = (name: string): Tree | undefined => {
    const [entry, repeat] = entries.filter(({ key }) => fold(key) === name);
    if (repeat !== undefined) refuse(repeat.where, `${name} is already given at ${entry.where}`);
    return entry === undefined ? undefined : entries.splice(entries.indexOf(entry), 1)[0].value;
  };
  checkFormat(take('format'));
  if (entries.some(({ key }) => key === 'digest')) {
    const machine = take('machine');
    if (machine?.kind === 'map') return { entries: machine.entries };
  }
  const preset = take('preset');
  if (preset === undefined) return { entries };
  if (preset.kind !== 'text') refuse(preset.where, 'preset must be one name');
  return { preset: { name: preset.text, where: preset.where }, entries };
}

/** Forgives what pasting brings along, and `//` comments in JSON. */
function tidy(text: string): string {
  return unpasted(text).replace(/(^|\s)\/\//g, '$1#');
}

function checkFormat(tree: Tree | undefined): void {
  if (tree === undefined) return;
  const format = tree.kind === 'text' ? parseCount(tree.text) : null;
  if (format === null || format < 1) refuse(tree.where, `format must be ${MACHINE_FORMAT}`);
  if (format > MACHINE_FORMAT) {
    refuse(tree.where, `format ${format} needs a later Fetchline; this one reads format ${MACHINE_FORMAT}`);
  }
}

function parseYaml(text: string, path: string): Tree {
  // The parser would spend seconds on so many before the walk could refuse them.
  const separators = text.match(/[,[{]|[-?:]\s/g)?.length ?? 0;
  if (separators > MAX_NODES) refuse(path, `there are more than ${MAX_NODES} values`);

  // Loaded here because most runs have no file, and would pay for it at start-up.
  const yaml = createRequire(import.meta.url)('yaml') as typeof Yaml;
  const lineCounter = new yaml.LineCounter();
  const at = (offset: number): string => `${path}:${lineCounter.linePos(offset).line}`;
  const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter };

  const trees = yaml.parseAllDocuments(text, options).map(({ errors: [error], contents }) => {
    if (error?.code === 'RESOURCE_EXHAUSTION') refuse(at(error.pos[0]), 'settings are nested too deep');
    if (error !== undefined) refuse(at(error.pos[0]), `not valid YAML or JSON: ${error.message}`);
    return toTree(yaml, contents, at);
  });
  const [tree, another] = trees.filter((document) => !isBlank(document));
  if (tree === undefined) refuse(path, 'the machine file is empty; give it settings, such as "cores: 8"');
  if (another !== undefined)
    refuse(another.where, 'a second YAML document starts here; a file holds one machine');
  return tree;
}

function toTree(yaml: typeof Yaml, root: Yaml.ParsedNode | null, at: (offset: number) => string): Tree {
  const budget = new TreeBudget();
  const anchors = new Map<string, Yaml.ParsedNode>();
  const aliasTargets = new Map<Yaml.ParsedNode, Yaml.ParsedNode | undefined>();
  const visited = new Set<Yaml.ParsedNode>();

  const convert = (node: Yaml.ParsedNode | null, parent: string, depth: number): Tree => {
    if (node === null) return { kind: 'text', where: parent, text: '' };
    const where = at(node.range[0]);
    budget.spend(where, depth);
    // An anchor's name may be used again, so only the first walk, in document order, binds names.
    if (!visited.has(node)) {
      visited.add(node);
      if (yaml.isAlias(node)) aliasTargets.set(node, anchors.get(node.source));
      else if (node.anchor !== undefined) anchors.set(node.anchor, node);
    }
    const child = (value: Yaml.ParsedNode | null): Tree => convert(value, where, depth + 1);
    if (yaml.isAlias(node))
      return child(
        aliasTargets.get(node) ?? refuse(where, `no anchor &${node.source} comes before this alias`),
      );
    if (yaml.isScalar(node)) return { kind: 'text', where, text: node.source };
    if (yaml.isSeq(node)) return { kind: 'list', where, items: node.items.map(child) };
    const entries = node.items.map((pair) => {
      const key = child(pair.key);
      if (key.kind !== 'text') refuse(key.where, 'a key must be a plain name');
      return { where: key.where, key: key.text, value: convert(pair.value, key.where, depth + 1) };
    });
    return { kind: 'map', where, entries: applyMerges(entries) };
  };
  return convert(root, at(0), 0);
}

/** `<<: *anchor` adds the anchor's keys that the map does not give itself. */
function applyMerges(entries: Entry[]): Entry[] {
  const merged = entries.filter(({ key }) => key !== '<<');
  const given = new Set(merged.map(({ key }) => fold(key)));
  for (const { value } of entries.filter(({ key }) => key === '<<')) {
    for (const source of value.kind === 'list' ? value.items : [value]) {
      if (source.kind !== 'map') refuse(source.where, '<< takes an alias of a group of settings');
      for (const entry of source.entries) {
        if (!given.has(fold(entry.key))) merged.push(entry);
        given.add(fold(entry.key));
      }
    }
  }
  return merged;
}
