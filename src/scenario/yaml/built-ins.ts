import { InputError } from '../../kernel/errors.js';
import { unknownName } from '../builder/checks.js';
import { TYPES } from '../builder/layout.js';
import { Cell, ORDERS } from '../builder/memory.js';
import { ACCESSES, type MarkKind, MARKS } from '../builder/thread.js';
import { select, type Value } from '../builder/value.js';
import type { Evaluator } from './evaluator.js';
import type { Thing } from './names.js';
import type { Term } from './syntax.js';
import { keyword } from './tree.js';

/** Its parameters as messages show them, with `?` after optional ones, and what it does. */
type BuiltIn = [parameters: string, run: (e: Evaluator, ...terms: Term[]) => unknown];

function family<Name extends string>(
  names: Name[],
  builtIn: (name: Name) => BuiltIn,
): Record<string, BuiltIn> {
  return Object.fromEntries(names.map((name) => [name, builtIn(name)]));
}

const cell = (e: Evaluator, term: Term): Cell => e.as('variable', term);
const optional = (e: Evaluator, term?: Term): Value | undefined => term && e.value(term);
/** The builder refuses an order that the access cannot have. */
const order = (e: Evaluator, term?: Term): never => (term && e.word('order', term, ORDERS)) as never;

function deref(e: Evaluator, array: Term, pointer: Term): Thing {
  const place = e.as('array', array).deref(e.value(pointer));
  return place instanceof Cell ? { kind: 'variable', is: place } : { kind: 'record', is: place };
}

function wait(e: Evaluator, term: Term, lock?: Term): void {
  const { kind, is } = e.thing(term);
  if (kind === 'condition variable') {
    if (!lock)
      throw new InputError('write this as wait(conditionVariable, lock), with the lock that is held.');
    return is.wait(e.as('lock', lock));
  }
  if (kind !== 'barrier' && kind !== 'semaphore')
    throw new InputError('wait takes a barrier, a semaphore or a condition variable.');
  if (lock) throw new InputError(`write this as wait(${kind}); only a condition variable takes a lock.`);
  is.wait();
}

const BUILT_INS: Record<string, BuiltIn> = {
  ...family(['load', 'loadReserved'], (name) => [
    'variable, order?',
    (e, at, how) => cell(e, at)[name](order(e, how)),
  ]),
  ...family(
    [
      'store',
      'storeConditional',
      'swap',
      'fetchAdd',
      'fetchAnd',
      'fetchOr',
      'fetchXor',
      'fetchMin',
      'fetchMax',
    ],
    (name) => [
      'variable, value, order?',
      (e, at, operand, how) => cell(e, at)[name](e.value(operand), order(e, how)),
    ],
  ),
  ...family(['compareAndSwap', 'compareExchange'], (name) => [
    'variable, expected, desired, order?',
    (e, at, expected, desired, how) => cell(e, at)[name](e.value(expected), e.value(desired), order(e, how)),
  ]),
  futexWait: ['variable, expected', (e, at, expected) => cell(e, at).futexWait(e.value(expected))],
  futexWake: ['variable, sleepers?', (e, at, sleepers) => cell(e, at).futexWake(optional(e, sleepers))],
  fence: [
    'before?, after?',
    (e, ...sides) => e.t.fence(...sides.map((side) => e.word('side of a fence', side, ACCESSES))),
  ],
  address: ['variable', (e, at) => e.address(at)],
  deref: ['array, pointer', deref],
  memory: [
    'address, type',
    (e, at, type) => ({ kind: 'variable', is: e.t.memory(e.value(at), e.word('type', type, TYPES)) }),
  ],
  ...family(['divu', 'remu', 'ltu', 'leu', 'gtu', 'geu', 'min', 'max'], (name) => [
    'a, b',
    (e, a, b) => e.value(a)[name](e.value(b)),
  ]),
  not: ['value', (e, operand) => e.value(operand).not()],
  select: ['condition, a, b', (e, test, a, b) => select(e.value(test), e.value(a), e.value(b))],
  random: ['bound?', (e, bound) => e.t.random(optional(e, bound))],
  delay: ['cycles', (e, cycles) => e.t.delay(e.value(cycles))],
  ...family(['acquire', 'release', 'acquireShared', 'releaseShared'], (name) => [
    'lock',
    (e, lock) => e.as('lock', lock)[name](),
  ]),
  wait: ['object, lock?', wait],
  post: ['semaphore', (e, semaphore) => e.as('semaphore', semaphore).post()],
  waitUntil: [
    'conditionVariable, lock, condition',
    (e, on, lock, test) => e.as('condition variable', on).waitUntil(e.as('lock', lock), () => e.value(test)),
  ],
  ...family(['signal', 'broadcast'], (name) => [
    'conditionVariable',
    (e, on) => e.as('condition variable', on)[name](),
  ]),
  put: ['queue, item', (e, queue, item) => e.as('queue', queue).put(e.value(item))],
  take: ['queue', (e, queue) => e.as('queue', queue).take()],
  ...family(['break', 'continue', 'yield', 'beginRegion', 'endRegion'], (name) => ['', (e) => e.t[name]()]),
  phase: ['name', (e, name) => e.t.phase(name.kind === 'name' ? name.name : e.as('word', name))],
  assert: ['condition, message?', (e, test, text) => e.t.assert(e.value(test), text && e.as('word', text))],
  mark: [
    'kind, variable',
    (e, kind, at) => e.t.mark(e.word('mark', kind, Object.keys(MARKS) as MarkKind[]), e.address(at)),
  ],
};

export function callBuiltIn(e: Evaluator, word: string, terms: Term[]): unknown {
  const name = keyword(word, Object.keys(BUILT_INS));
  if (name === undefined) throw unknownName('function', word, [...Object.keys(BUILT_INS), ...e.names.all()]);
  const [parameters, run] = BUILT_INS[name];
  const all = parameters.split(', ').filter(Boolean);
  if (terms.length > all.length || terms.length < all.filter((one) => !one.endsWith('?')).length) {
    throw new InputError(`write this as ${name}(${parameters}).`);
  }
  return run(e, ...terms);
}
