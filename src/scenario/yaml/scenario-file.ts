import { unpasted } from '../../kernel/text-file.js';
import { fixedNumber } from '../builder/initial.js';
import type { ParameterValue } from '../builder/parameters.js';
import { buildScenario, type Group, type Scenario, ScenarioDefinition } from '../builder/scenario.js';
import { type Operand, value } from '../builder/value.js';
import { barriers, locks } from '../library/index.js';
import type { ScenarioProgram } from '../program.js';
import { byIndex, declareFunctions, declareVariables } from './declarations.js';
import { Evaluator } from './evaluator.js';
import { declareExpectation } from './expectations.js';
import { Names, type Thing } from './names.js';
import { readParameter } from './parameters.js';
import { runBlock } from './statements.js';
import { declareSynchronisation } from './synchronisation.js';
import { type Item, keyword, knownKeyword, parseTree } from './tree.js';

const FORMAT = '1';
const SECTIONS = [
  'format',
  'name',
  'summary',
  'parameters',
  'seed',
  'variables',
  'lockKinds',
  'barrierKinds',
  'locks',
  'barriers',
  'semaphores',
  'conditionVariables',
  'queues',
  'functions',
  'threads',
  'expect',
] as const;
type Sections = Partial<Record<(typeof SECTIONS)[number], Item>>;

export function buildYaml(path: string, text: string, parameters: Record<string, string>): ScenarioProgram {
  const root: Item = parseTree(path, unpasted(text));
  // The format comes first: a later one may have sections that this one does not know.
  const format = root.entries().find(({ key }) => keyword(key, ['format']))?.item;
  if (format && format.text() !== FORMAT)
    format.fail(`this Fetchline reads format ${FORMAT}, not "${format.text()}".`);
  const sections = root.keys(SECTIONS);
  if (!format) root.fail(`a scenario needs the line "format: ${FORMAT}".`);
  const declared = (sections.parameters?.entries() ?? []).map(
    ({ key, item }) =>
      [key, item.blame(() => readParameter(item, (list) => readChoices(list, sections)))] as const,
  );
  const definition = new ScenarioDefinition(
    {
      name: sections.name?.text(),
      summary: sections.summary?.text(),
      parameters: Object.fromEntries(declared),
      build: (s, values) => build(s, sections, values),
    },
    root.where,
  );
  return buildScenario(definition, parameters, { linesFromStack: false });
}

/** A list, or `locks` or `barriers` for every kind of them. */
function readChoices(item: Item, sections: Sections): string[] {
  if (item.kind === 'list') return item.list().map((choice) => choice.text());
  const isLocks = knownKeyword('list of choices', item.text(), ['locks', 'barriers']) === 'locks';
  const own = (isLocks ? sections.lockKinds : sections.barrierKinds)?.entries() ?? [];
  return [...new Set([...Object.keys(isLocks ? locks : barriers), ...own.map(({ key }) => key)])];
}

function predefinedNames(s: Scenario): Names {
  const number = (operand: Operand): Thing => ({ kind: 'value', is: value(operand) });
  return new Names()
    .define('true', number(1))
    .define('false', number(0))
    .define('thread', number(s.thread.index))
    .define('indexInGroup', number(s.thread.indexInGroup))
    .define('threadCount', () => number(s.threadCount));
}

function build(s: Scenario, sections: Sections, values: Record<string, ParameterValue>): void {
  const e = new Evaluator(s, new Names(predefinedNames(s)));
  for (const entry of sections.parameters?.entries() ?? []) {
    const given = values[entry.key];
    const thing: Thing =
      typeof given === 'string' ? { kind: 'word', is: given } : { kind: 'value', is: value(given) };
    e.at(entry, () => e.names.define(entry.key, thing));
  }
  const { seed } = sections;
  if (seed) e.at(seed, () => s.seed(fixedNumber(e.read(seed))));
  const groups = new Map<string, Group>();
  for (const entry of sections.threads?.entries() ?? [])
    groups.set(
      entry.key,
      e.at(entry, () => declareGroup(s, e, entry.key, entry.item)),
    );
  s.draft.closeGroups();
  declareVariables(e, sections.variables);
  declareSynchronisation(e, sections, groups);
  declareFunctions(e, sections.functions);
  for (const item of sections.expect?.list() ?? []) e.at(item, () => declareExpectation(s, e, item));
}

function declareGroup(s: Scenario, e: Evaluator, name: string, item: Item): Group {
  const keys = item.keys(['count', 'cores', 'do'], ['do']);
  const cores =
    keys.cores?.kind === 'list'
      ? keys.cores.list().map((core) => e.readNumber(core))
      : keys.cores && byIndex(e, keys.cores, (inner, formula) => inner.readNumber(formula));
  return s.threads(name, keys.count ? e.readNumber(keys.count) : 1, () => runBlock(e, keys.do), { cores });
}
