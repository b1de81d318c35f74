import { InputError } from '../../kernel/errors.js';
import { unknownName } from '../builder/checks.js';
import { fixedNumber } from '../builder/initial.js';
import { Cell, PerThread } from '../builder/memory.js';
import { parseFlag, spelling } from '../builder/parameters.js';
import type { Scope } from '../builder/scope.js';
import type { Thread } from '../builder/thread.js';
import { constantOf, Value, value } from '../builder/value.js';
import { callBuiltIn } from './built-ins.js';
import { Names, type Thing, type Things } from './names.js';
import { parseTerm, type Term } from './syntax.js';
import { type Item, knownKeyword } from './tree.js';

const METHODS = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
  '%': 'rem',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'shl',
  '>>': 'sar',
  '>>>': 'shr',
  '==': 'eq',
  '!=': 'ne',
  '<': 'lt',
  '<=': 'le',
  '>': 'gt',
  '>=': 'ge',
} as const;

export const applySign = (sign: string, left: Value, right: Value): Value =>
  left[METHODS[sign as keyof typeof METHODS]](right);

export const placeThing = (place: Cell | Things['record']): Thing =>
  place instanceof Cell ? { kind: 'variable', is: place } : { kind: 'record', is: place };

/** Turns expressions into calls of the builder. Reading a variable is a load. */
export class Evaluator {
  readonly t: Thread;

  constructor(
    readonly scope: Scope,
    readonly names: Names,
  ) {
    this.t = scope.thread;
  }

  /** For a block, whose names end with it. */
  inner(scope = this.scope): Evaluator {
    return new Evaluator(scope, new Names(this.names));
  }

  /** Attributes statements and mistakes to the line of a part of the file. */
  at<T>({ where }: Pick<Item, 'where'>, action: () => T): T {
    return this.scope.draft.at(where, action);
  }

  read(item: Item): Value {
    return this.at(item, () => this.value(parseTerm(item.text())));
  }

  readAs<K extends keyof Things>(kind: K, item: Item): Things[K] {
    return this.at(item, () => this.as(kind, parseTerm(item.text())));
  }

  /** A number that is known before the run. */
  readNumber(item: Item): number {
    return this.at(item, () => Number(fixedNumber(this.read(item))));
  }

  readFlag(item: Item): boolean {
    return parseFlag(item.text()) ?? this.readNumber(item) !== 0;
  }

  readWord<K extends string>(what: string, item: Item, known: readonly K[]): K {
    return this.at(item, () => this.word(what, { kind: 'name', name: item.text() }, known));
  }

  /** One of the known words, written out or held by a parameter. */
  word<K extends string>(what: string, term: Term, known: readonly K[]): K {
    if (term.kind !== 'name') return knownKeyword(what, this.as('word', term), known);
    const named = this.names.find(term.name);
    return knownKeyword(what, named?.kind === 'word' ? named.is : term.name, known);
  }

  value(term: Term): Value {
    return valueOf(this.thing(term));
  }

  as<K extends keyof Things>(kind: K, term: Term): Things[K] {
    const thing = this.thing(term);
    if (thing.kind !== kind) throw mismatch(kind, thing);
    return thing.is as Things[K];
  }

  address(term: Term): Value {
    const thing = this.thing(term);
    if (typeof thing.is === 'object' && 'address' in thing.is) return thing.is.address;
    throw new InputError(`${article(thing.kind)} has no address.`);
  }

  thing(term: Term): Thing {
    switch (term.kind) {
      case 'number':
        return { kind: 'value', is: value(term.value) };
      case 'text':
        return { kind: 'word', is: term.text };
      case 'name':
        return this.names.get(term.name);
      case 'unary':
        return { kind: 'value', is: this.unary(term.operator, term.operand) };
      case 'binary':
        return { kind: 'value', is: this.binary(term.operator, term.left, term.right) };
      case 'index': {
        const array = this.thing(term.array);
        if (array.kind === 'array of locks') return { kind: 'lock', is: array.is.at(this.value(term.index)) };
        if (array.kind !== 'array') throw mismatch('array', array);
        return placeThing(array.is.at(this.value(term.index)));
      }
      case 'field':
        return member(this.thing(term.record), term.name);
      case 'call': {
        const result = this.call(term.name, term.terms);
        if (result === undefined) throw new InputError(`${term.name} gives no value.`);
        return result;
      }
    }
  }

  call(name: string, terms: Term[]): Thing | undefined {
    const own = this.names.find(name);
    const result =
      own?.kind === 'function'
        ? own.is(...terms.map((term) => this.value(term)))
        : callBuiltIn(this, name, terms);
    return result instanceof Value ? { kind: 'value', is: result } : (result as Thing | undefined);
  }

  private unary(sign: string, term: Term): Value {
    if (sign === '&') return this.address(term);
    const operand = this.value(term);
    return sign === '!' ? operand.not() : sign === '~' ? operand.xor(-1) : value(0).sub(operand);
  }

  private binary(sign: string, leftTerm: Term, rightTerm: Term): Value {
    const thing = this.thing(leftTerm);
    if (thing.kind === 'word' && (sign === '==' || sign === '!=')) {
      return value((thing.is.toLowerCase() === this.as('word', rightTerm).toLowerCase()) === (sign === '=='));
    }
    const left = valueOf(thing);
    const right = (): Value => this.value(rightTerm);
    if (sign !== '&&' && sign !== '||') return applySign(sign, left, right());
    const known = constantOf(left);
    if (known === undefined) return this.t[sign === '&&' ? 'all' : 'any'](() => left, right);
    return ((known !== 0n) === (sign === '&&') ? right() : left).ne(0);
  }
}

function valueOf(thing: Thing): Value {
  if (thing.kind === 'value' || thing.kind === 'local') return thing.is;
  if (thing.kind === 'variable') return thing.is.load();
  throw mismatch('value', thing);
}

function member(thing: Thing, name: string): Thing {
  const members = new Map<string, () => Thing>();
  const { kind, is } = thing;
  if (kind === 'record') for (const field of Object.keys(is)) members.set(field, () => placeThing(is[field]));
  else if (kind === 'array' || kind === 'array of locks')
    members.set('length', () => ({ kind: 'value', is: value(is.length) }));
  else throw mismatch('record', thing);
  if (is instanceof PerThread) members.set('mine', () => placeThing(is.mine));
  const found = members.get(spelling(name, members.keys()) ?? name);
  if (found === undefined) throw unknownName('field', name, members.keys());
  return found();
}

const article = (kind: string): string => `${kind.startsWith('a') ? 'an' : 'a'} ${kind}`;

export function mismatch(wanted: string, { kind }: Thing): InputError {
  return new InputError(`expected ${article(wanted)} here, not ${article(kind)}.`);
}
