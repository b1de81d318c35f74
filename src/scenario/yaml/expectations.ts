import { InputError } from '../../kernel/errors.js';
import { parseCount } from '../../kernel/quantities.js';
import type { Expected } from '../builder/expectations.js';
import { fixedNumber } from '../builder/initial.js';
import type { Scenario } from '../builder/scenario.js';
import type { Evaluator } from './evaluator.js';
import { parseTerm, type Term } from './syntax.js';
import { type Item, knownKeyword } from './tree.js';

export function declareExpectation(s: Scenario, e: Evaluator, item: Item): void {
  if (item.kind === 'map') return expectStatistic(s, e, item);
  const term = parseTerm(item.text());
  if (term.kind !== 'binary' || !['==', '<', '<=', '>', '>='].includes(term.operator)) {
    throw new InputError('an expectation compares a variable with a number by ==, <, <=, > or >=.');
  }
  const expected = subject(s, e, term.left);
  const bound = fixedNumber(e.value(term.right));
  if (term.operator === '==') expected.toBe(bound);
  else if (term.operator.startsWith('<')) expected.toBeAtMost(term.operator === '<' ? bound - 1n : bound);
  else expected.toBeAtLeast(term.operator === '>' ? bound + 1n : bound);
}

/** A variable, `each(array)` or `sum(array.field)`. */
function subject(s: Scenario, e: Evaluator, term: Term): Expected<number | bigint> {
  if (term.kind !== 'call') return s.expect(e.as('variable', term));
  const name = knownKeyword('function', term.name, ['each', 'sum']);
  if (term.terms.length !== 1) throw new InputError(`write this as ${name}(array) or ${name}(array.field).`);
  const [of] = term.terms;
  const [array, field] = of.kind === 'field' ? [of.record, of.name] : [of, undefined];
  return s[name === 'each' ? 'expectEach' : 'expectSum'](e.as('array', array), field as never);
}

function expectStatistic(s: Scenario, e: Evaluator, item: Item): void {
  const keys = item.keys(['statistic', 'is', 'atLeast', 'atMost', 'relativeTo'], ['statistic']);
  const read = (bound: Item): number =>
    /^-?\d*\.\d+$/.test(bound.text())
      ? Number(bound.text())
      : (parseCount(bound.text()) ?? e.readNumber(bound));
  const { is, atLeast, atMost } = keys;
  const expected = s.expectStatistic(keys.statistic.text(), { relativeTo: keys.relativeTo?.text() });
  if (is && !atLeast && !atMost) expected.toBe(read(is));
  else if (!is && atLeast && atMost) expected.toBeBetween(read(atLeast), read(atMost));
  else if (!is && atLeast) expected.toBeAtLeast(read(atLeast));
  else if (!is && atMost) expected.toBeAtMost(read(atMost));
  else throw new InputError('give either "is", or "atLeast", "atMost" or both.');
}
