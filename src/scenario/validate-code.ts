import { InputError } from '../kernel/errors.js';
import { LIMITS } from './program-limits.js';
import { PHASE_MARK } from './program-values.js';
import type { Access, Expression, Location, Order, ScenarioProgram, Statement } from './program.js';

export function ensure(rule: boolean, fault: string): void {
  if (!rule) throw new InputError(fault);
}

type Place = 'outside' | 'body' | 'step';
const LAST_MARK = 12;

export function checkRoutines(program: ScenarioProgram, checkLocation: (location: Location) => void): void {
  const checker = new CodeChecker(program, checkLocation);
  program.routines.forEach((_, index) => checker.checkRoutine(index));
}

class CodeChecker {
  private routine = 0;
  private statements = 0;
  private nodes = 0;
  private locals = 0;

  constructor(
    private readonly program: ScenarioProgram,
    private readonly checkLocation: (location: Location) => void,
  ) {}

  checkRoutine(index: number): void {
    const { name, parameters, locals, body } = this.program.routines[index];
    this.routine = index;
    this.locals += locals;
    ensure(parameters <= Math.min(locals, LIMITS.functionParameters), `"${name}" has too many parameters`);
    ensure(this.locals <= LIMITS.statements, `there are more than ${LIMITS.statements} locals`);
    this.block(body, 1, 'outside');
  }

  private block(statements: Statement[], depth: number, place: Place): void {
    ensure(depth <= LIMITS.blockDepth, `blocks nest more than ${LIMITS.blockDepth} deep`);
    this.statements += statements.length;
    ensure(this.statements <= LIMITS.statements, `there are more than ${LIMITS.statements} statements`);
    for (const statement of statements) {
      this.checkLocation(statement.location);
      for (const operand of this.statement(statement, depth, place)) this.expression(operand, 1);
    }
  }

  /** Checks all but the statement's expressions, which it returns. */
  private statement(statement: Statement, depth: number, place: Place): Expression[] {
    switch (statement.kind) {
      case 'assign':
        this.local(statement.assign.target);
        return [statement.assign.value];
      case 'load':
        this.local(statement.load.target);
        return [plainAddress(statement.load.access, 'acquire')];
      case 'store':
        return [plainAddress(statement.store.access, 'release'), statement.store.value];
      case 'atomic':
        return [this.atomic(statement.atomic), statement.atomic.value];
      case 'compareAndSwap':
        return [
          this.atomic(statement.compareAndSwap),
          statement.compareAndSwap.expected,
          statement.compareAndSwap.value,
        ];
      case 'loadReserved':
        return [this.atomic(statement.loadReserved)];
      case 'storeConditional':
        return [this.atomic(statement.storeConditional), statement.storeConditional.value];
      case 'branch':
        this.block(statement.branch.whenTrue, depth + 1, place);
        this.block(statement.branch.whenFalse, depth + 1, place);
        return [statement.branch.condition];
      case 'loop':
        this.block(statement.loop.body, depth + 1, 'body');
        this.block(statement.loop.step, depth + 1, 'step');
        return [];
      case 'jump':
        ensure(
          place === 'body' || (place === 'step' && statement.jump === 'break'),
          `a ${statement.jump} has no loop`,
        );
        return [];
      case 'call': {
        const { target, routine, arguments: values } = statement.call;
        this.local(target);
        ensure(routine < this.routine, 'a call is not to an earlier routine');
        ensure(
          values.length === this.program.routines[routine].parameters,
          'a call has the wrong number of arguments',
        );
        return values;
      }
      case 'return':
        return [statement.return];
      case 'delay':
        return [statement.delay];
      case 'random':
        this.local(statement.random);
        return [];
      case 'futexWait':
        return [statement.futexWait.address, statement.futexWait.value];
      case 'futexWake':
        return [statement.futexWake.address, statement.futexWake.value];
      case 'mark': {
        const { kind, object } = statement.mark;
        ensure(kind >= 1 && kind <= LAST_MARK && kind !== PHASE_MARK, `there is no mark ${kind}`);
        return [object];
      }
      case 'phase':
        ensure(statement.phase < this.program.phases.length, 'a phase has no name');
        return [];
      case 'region':
        ensure(this.program.explicitRegion, 'a region statement needs explicit_region');
        return [];
      case 'assert':
        return [statement.assert.condition];
      case 'fence':
      case 'yield':
        return [];
    }
  }

  private atomic({ target, access }: { target: number; access: Access }): Expression {
    this.local(target);
    ensure(access.bytes === 4 || access.bytes === 8, `an atomic access has ${access.bytes} bytes`);
    return access.address;
  }

  private local(index: number): void {
    ensure(index < this.program.routines[this.routine].locals, 'a local does not exist');
  }

  private expression(expression: Expression, depth: number): void {
    ensure(depth <= LIMITS.expressionDepth, `an expression nests more than ${LIMITS.expressionDepth} deep`);
    ensure(++this.nodes <= LIMITS.expressionNodes, `there are more than ${LIMITS.expressionNodes} terms`);
    if (expression.kind === 'local') this.local(expression.local);
    if (expression.kind === 'address')
      ensure(expression.address < this.program.variables.length, 'an address names no variable');
    if (expression.kind !== 'binary') return;
    this.expression(expression.binary.left, depth + 1);
    this.expression(expression.binary.right, depth + 1);
  }
}

function plainAddress({ address, bytes, order }: Access, allowed: Order): Expression {
  ensure([1, 2, 4, 8].includes(bytes), `an access has ${bytes} bytes`);
  ensure(order === 'relaxed' || order === allowed, `a plain access has the order ${order}`);
  return address;
}
