import { InputError } from '../../kernel/errors.js';
import { unknownName } from '../builder/checks.js';
import type { InitialField } from '../builder/initial.js';
import { type Shape, TYPES } from '../builder/layout.js';
import { locate } from '../builder/location.js';
import { parseFlag, spelling } from '../builder/parameters.js';
import type { ArrayOptions } from '../builder/scope.js';
import type { Thread } from '../builder/thread.js';
import { type Value, value } from '../builder/value.js';
import { type Evaluator, placeThing } from './evaluator.js';
import type { Thing } from './names.js';
import { runBlock } from './statements.js';
import type { Item } from './tree.js';

/** Defines a name for each entry of a section. */
export function declareEach(
  e: Evaluator,
  section: Item | undefined,
  declare: (name: string, item: Item) => Thing,
): void {
  for (const entry of section?.entries() ?? [])
    e.at(entry, () => e.names.define(entry.key, declare(entry.key, entry.item)));
}

export function declareVariables(e: Evaluator, section: Item | undefined): void {
  // Initial values come second, as they may hold the address of any variable.
  const initialisers: (() => void)[] = [];
  declareEach(e, section, (name, item) => {
    const keys =
      item.kind === 'map'
        ? item.keys(['type', 'length', 'perThread', 'padded', 'align', 'sameLineAs', 'initial'])
        : { type: item.text() === '' ? undefined : item };
    const type = keys.type ? readShape(e, keys.type) : 'u64';
    const options: ArrayOptions<Shape> = {
      type,
      ...(keys.padded && { padded: readPadding(e, keys.padded) }),
      ...(keys.align && { align: e.readNumber(keys.align) }),
      ...(keys.sameLineAs && { sameLineAs: e.names.get(keys.sameLineAs.text()).is as { address: Value } }),
    };
    const perThread = keys.perThread !== undefined && e.readFlag(keys.perThread);
    if (perThread && keys.length)
      throw new InputError('a variable has either a length or one element per thread.');
    let thing: Thing;
    if (perThread) thing = { kind: 'array', is: e.scope.perThread(name, options) };
    else if (keys.length)
      thing = { kind: 'array', is: e.scope.array(name, e.readNumber(keys.length), options) };
    else thing = placeThing(e.scope.variable(name, options));
    const { declarations } = e.scope.draft;
    const [variable, initial] = [declarations[declarations.length - 1], keys.initial];
    if (initial) initialisers.push(() => (variable.initial = readInitial(e, type, initial)));
    return thing;
  });
  for (const initialise of initialisers) e.scope.draft.onceThreadsAreKnown(initialise);
}

function readShape(e: Evaluator, item: Item): Shape {
  if (item.kind !== 'map') return e.readWord('type', item, TYPES);
  return Object.fromEntries(
    item.entries().map((field) => [field.key, e.readWord('type', field.item, TYPES)]),
  );
}

function readPadding(e: Evaluator, item: Item): boolean | number {
  const bytes = Number(parseFlag(item.text()) ?? e.readNumber(item));
  return bytes === 0 || bytes === 1 ? bytes === 1 : bytes;
}

function readInitial(e: Evaluator, type: Shape, item: Item): unknown {
  if (typeof type === 'string') return readInitialField(e, item);
  const fields = item.entries().map((entry) => {
    const name = spelling(entry.key, Object.keys(type));
    if (name === undefined) throw locate(unknownName('field', entry.key, Object.keys(type)), entry.where);
    return [name, readInitialField(e, entry.item)];
  });
  return Object.fromEntries(fields);
}

function readInitialField(e: Evaluator, item: Item): InitialField {
  if (item.kind === 'text') return e.read(item);
  if (item.kind === 'list') return item.list().map((one) => e.read(one));
  const keys = item.keys(['start', 'step', 'cycle', 'seed', 'each']);
  if (keys.each)
    return byIndex(e, item.keys(['each'], ['each']).each, (inner, formula) => inner.read(formula));
  if (keys.cycle) {
    const { seed } = item.keys(['cycle', 'seed']);
    return {
      cycle: e.readWord('cycle', keys.cycle, ['sequential', 'random']),
      ...(seed && { seed: e.readNumber(seed) }),
    };
  }
  const { start, step } = item.keys(['start', 'step'], ['step']);
  return { start: start ? e.read(start) : 0, step: e.readNumber(step) };
}

/** An expression of `index`. */
export function byIndex<T>(
  e: Evaluator,
  item: Item,
  read: (inner: Evaluator, item: Item) => T,
): (index: number) => T {
  return (index) => {
    const inner = e.inner();
    inner.names.define('index', { kind: 'value', is: value(index) });
    return read(inner, item);
  };
}

export function declareFunctions(e: Evaluator, section: Item | undefined): void {
  declareEach(e, section, (name, item) => {
    const keys = item.keys(['parameters', 'do'], ['do']);
    const parameters = keys.parameters?.list() ?? [];
    const body = (_: Thread, ...values: Value[]): void => {
      const inner = e.inner();
      parameters.forEach((parameter, i) =>
        inner.names.define(parameter.text(), { kind: 'value', is: values[i] }),
      );
      runBlock(inner, keys.do);
    };
    return { kind: 'function', is: e.scope.function(name, body, parameters.length) };
  });
}
