import { InputError } from '../../kernel/errors.js';
import { unknownName } from '../builder/checks.js';
import type { Shape } from '../builder/layout.js';
import type { Lock } from '../builder/synchronisation.js';
import { constantOf, type Value } from '../builder/value.js';
import { PATTERNS, type Walk } from '../builder/walks.js';
import type { Seqlock } from '../library/index.js';
import { applySign, type Evaluator, mismatch, placeThing } from './evaluator.js';
import type { Thing } from './names.js';
import { parseLine, parseTerm } from './syntax.js';
import { type Item, keyword } from './tree.js';

/** Builds a list of statements, in which `as` names the thing given. */
export function runBlock(outer: Evaluator, block: Item | undefined, as?: Item, thing?: Thing): void {
  const e = outer.inner();
  if (as && thing) e.at(as, () => e.names.define(as.text(), thing));
  for (const item of block?.list() ?? [])
    e.at(item, () => (item.kind === 'map' ? runCompound(e, item) : runLine(e, item.text())));
}

function runLine(e: Evaluator, text: string): void {
  const line = parseLine(text);
  if (line.kind === 'return') return e.t.return(line.value && e.value(line.value));
  if (line.kind === 'let') {
    const thing = e.thing(line.value);
    if (thing.kind === 'record')
      throw new InputError('a local holds one integer. Keep the address of the record, with &.');
    if (thing.kind !== 'value' && thing.kind !== 'local' && thing.kind !== 'variable')
      throw mismatch('value', thing);
    e.names.define(line.name, {
      kind: 'local',
      is: e.t.local(thing.kind === 'variable' ? thing.is.load() : thing.is),
    });
  } else if (line.kind === 'assign') {
    const { kind, is } = e.thing(line.target);
    if (kind !== 'local' && kind !== 'variable')
      throw new InputError('only a variable or a local made by "let" can be assigned.');
    const old = line.operator === '' ? undefined : kind === 'local' ? is : is.load();
    const result = old ? applySign(line.operator, old, e.value(line.value)) : e.value(line.value);
    if (kind === 'local') is.set(result);
    else is.store(result);
  } else if (line.term.kind === 'call') e.call(line.term.name, line.term.terms);
  else if (line.term.kind === 'name') e.call(line.term.name, []);
  else throw new InputError(`"${text}" does nothing. A statement is an assignment, a "let" or a call.`);
}

const counter = (is: Value): Thing => ({ kind: 'value', is });

function conditionalLoop(name: 'while' | 'until'): (e: Evaluator, item: Item) => void {
  return (e, item) => {
    const keys = item.keys([name, 'do'], [name]);
    e.t[name](
      () => e.read(keys[name]),
      () => runBlock(e, keys.do),
    );
  };
}

function holding(name: 'hold' | 'holdShared'): (e: Evaluator, item: Item) => void {
  return (e, item) => {
    const keys = item.keys([name, 'do'], [name, 'do']);
    e.readAs('lock', keys[name])[name](() => runBlock(e, keys.do));
  };
}

const isSeqlock = (lock: Lock): lock is Seqlock => 'read' in lock;

const COMPOUNDS: Record<string, (e: Evaluator, item: Item) => void> = {
  if(e, item) {
    const keys = item.keys(['if', 'then', 'else'], ['if', 'then']);
    const condition = e.read(keys.if);
    const known = constantOf(condition);
    if (known !== undefined) runBlock(e, known === 0n ? keys.else : keys.then);
    else e.t.if(condition, () => runBlock(e, keys.then), keys.else && (() => runBlock(e, keys.else)));
  },
  while: conditionalLoop('while'),
  until: conditionalLoop('until'),
  loop: (e, item) => e.t.loop(() => runBlock(e, item.keys(['loop']).loop)),
  repeat(e, item) {
    const keys = item.keys(['repeat', 'as', 'do'], ['repeat', 'do']);
    e.t.repeat(e.read(keys.repeat), (i) => runBlock(e, keys.do, keys.as, counter(i)));
  },
  for(e, item) {
    const keys = item.keys(['for', 'from', 'to', 'step', 'do'], ['for', 'to', 'do']);
    const [from, to, step] = [
      keys.from ? e.read(keys.from) : 0,
      e.read(keys.to),
      keys.step ? e.readNumber(keys.step) : 1,
    ];
    e.t.for(from, to, step, (i) => runBlock(e, keys.do, keys.for, counter(i)));
  },
  hold: holding('hold'),
  holdShared: holding('holdShared'),
  read(e, item) {
    const keys = item.keys(['read', 'do'], ['read', 'do']);
    const lock = e.readAs('lock', keys.read);
    if (!isSeqlock(lock))
      throw new InputError('"read" needs a seqlock. Use "holdShared" with any other lock.');
    lock.read(() => runBlock(e, keys.do));
  },
  waitingFor(e, item) {
    const keys = item.keys(['waitingFor', 'do'], ['waitingFor', 'do']);
    e.t.waitingFor(e.address(parseTerm(keys.waitingFor.text())), () => runBlock(e, keys.do));
  },
  walk(e, item) {
    const keys = item.keys(['walk', 'pattern', 'steps', 'start', 'stride', 'next', 'as', 'do'], ['walk']);
    const options = {
      pattern: keys.pattern ? e.readWord('pattern', keys.pattern, PATTERNS) : 'sequential',
      ...(keys.steps && { steps: e.read(keys.steps) }),
      ...(keys.start && { start: e.read(keys.start) }),
      ...(keys.stride && { stride: e.readNumber(keys.stride) }),
      ...(keys.next && { next: keys.next.text() }),
    } as Walk<Shape>;
    e.t.walk(e.readAs('array', keys.walk), options, (element) =>
      runBlock(e, keys.do, keys.as, placeThing(element)),
    );
  },
};

function runCompound(e: Evaluator, item: Item): void {
  const keys = item.entries().map(({ key }) => key);
  const name = keys.map((key) => keyword(key, Object.keys(COMPOUNDS))).find(Boolean);
  if (name !== undefined) return COMPOUNDS[name](e, item);
  const { message } = unknownName('statement', keys[0] ?? '', Object.keys(COMPOUNDS));
  throw new InputError(
    `${message} Other statements have no colon, as in delay(10); quote one that contains ": ".`,
  );
}
