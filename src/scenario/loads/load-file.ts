import { basename } from 'node:path';
import { readTextFile, unpasted } from '../../kernel/text-file.js';
import { type ClientLoad, encodeLoad, LOAD_FORMAT, LOAD_LIMITS } from '../../workload/traffic/client-load.js';
import { checkName } from '../builder/checks.js';
import { type Parameters, resolveParameters, spelling } from '../builder/parameters.js';
import type { BundledScenario } from '../bundled.js';
import { readParameter } from '../yaml/parameters.js';
import { type Item, keyword, parseTree } from '../yaml/tree.js';
import { CLIENT_KEYS, readClient, RESERVED } from './clients.js';
import { MAX_LOAD_BYTES } from './source.js';
import { Values } from './values.js';

const SECTIONS = ['format', 'summary', 'parameters', 'defaults', 'clients', 'others'] as const;
type Sections = Partial<Record<(typeof SECTIONS)[number], Item>>;

/** The load as a run takes it. `given` are as typed after `--param`. */
export function buildLoad(path: string, given: Record<string, string> = {}): Uint8Array {
  const { root, sections } = readSections(path);
  const { parameters, choices } = readParameters(sections);
  const values = new Values(parameters, choices, resolveParameters(basename(path), parameters, given));
  const defaults = readClient(values, sections.defaults?.keys(CLIENT_KEYS) ?? {});
  const clients: Partial<ClientLoad>[] = [];
  for (const item of sections.clients?.list() ?? []) {
    const keys = item.keys([...CLIENT_KEYS, 'count']);
    const client = { ...defaults, ...readClient(values, keys) };
    const count = keys.count
      ? values.chosen(keys.count, (each) => values.count('count', each, 0, LOAD_LIMITS.clients))
      : 1;
    if (clients.push(...Array<typeof client>(count).fill(client)) > LOAD_LIMITS.clients)
      item.fail(`a load has at most ${LOAD_LIMITS.clients} clients; leave out the rest.`);
  }
  const others = sections.others && { ...defaults, ...readClient(values, sections.others.keys(CLIENT_KEYS)) };
  if (clients.length === 0 && others === undefined)
    (sections.clients ?? root).fail('a load needs a client; list one under "clients", or give "others".');
  for (const { key, item } of sections.parameters?.entries() ?? [])
    if (!values.used.has(key)) item.fail(`nothing uses the parameter "${key}"; use it or leave it out.`);
  return encodeLoad(clients, others ?? null);
}

export function describeLoad(path: string): Pick<BundledScenario, 'summary' | 'parameters'> {
  const { sections } = readSections(path);
  const parameters = Object.entries(readParameters(sections).parameters).map(
    ([name, { default: value, description }]) => [name, { default: String(value), description }] as const,
  );
  return { summary: sections.summary?.text() ?? '', parameters: Object.fromEntries(parameters) };
}

function readSections(path: string): { root: Item; sections: Sections } {
  const text = readTextFile(path, { kind: 'load', maxBytes: MAX_LOAD_BYTES, asciiSyntax: true });
  const root: Item = parseTree(path, unpasted(text));
  // The format comes first: a later one may have sections that this one does not know.
  const format = root.entries().find(({ key }) => keyword(key, ['format']))?.item;
  if (format && Number(format.text()) !== LOAD_FORMAT)
    format.fail(`this Fetchline reads loads of format ${LOAD_FORMAT}, not "${format.text()}".`);
  const sections = root.keys(SECTIONS);
  if (!format) root.fail(`a load needs the line "format: ${LOAD_FORMAT}".`);
  return { root, sections };
}

function readParameters(sections: Sections): { parameters: Parameters; choices: Map<string, string[]> } {
  const parameters: Parameters = {};
  const choices = new Map<string, string[]>();
  for (const { key, item } of sections.parameters?.entries() ?? []) {
    item.blame(() => checkName('a parameter', key));
    if (keyword(key, RESERVED) ?? spelling(key, Object.keys(parameters)))
      item.fail(`"${key}" has a meaning already; give the parameter another name.`);
    const readChoices = (list: Item): string[] => {
      const words = list.list().map((choice) => choice.text());
      choices.set(key, words);
      return words;
    };
    parameters[key] = item.blame(() => readParameter(item, readChoices));
    if (typeof parameters[key].default === 'boolean') choices.set(key, ['false', 'true']);
  }
  return { parameters, choices };
}
