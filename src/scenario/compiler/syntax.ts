// Questions about statements and expressions that need no code to answer.
import type { Expression, Statement } from '../program.js';
import { isComparison } from './arithmetic.js';
import { Reg } from './conventions.js';

export const registerOfLocal = (local: number): number => Reg.FirstVirtual + local;

/** Whether it is a comparison, or comparisons joined by `and` and `or`. */
export function isTruthValue(expression: Expression): boolean {
  if (expression.kind !== 'binary') return false;
  const { operator, left, right } = expression.binary;
  if (operator === 'and' || operator === 'or') return isTruthValue(left) && isTruthValue(right);
  return isComparison(operator);
}

/** Adds their registers to `found`. */
export function localsSetBy(statements: readonly Statement[], found = new Set<number>()): Set<number> {
  for (const statement of statements) {
    const target = targetOf(statement);
    if (target !== null) found.add(registerOfLocal(target));
    if (statement.kind === 'loop') localsSetBy(statement.loop.step, localsSetBy(statement.loop.body, found));
    if (statement.kind !== 'branch') continue;
    localsSetBy(statement.branch.whenFalse, localsSetBy(statement.branch.whenTrue, found));
  }
  return found;
}

function targetOf(statement: Statement): number | null {
  switch (statement.kind) {
    case 'assign':
      return statement.assign.target;
    case 'load':
      return statement.load.target;
    case 'atomic':
      return statement.atomic.target;
    case 'compareAndSwap':
      return statement.compareAndSwap.target;
    case 'loadReserved':
      return statement.loadReserved.target;
    case 'storeConditional':
      return statement.storeConditional.target;
    case 'call':
      return statement.call.target;
    case 'random':
      return statement.random;
    default:
      return null;
  }
}
