import { InputError } from '../../kernel/errors.js';
import { LIMITS } from '../program-limits.js';
import type { Expression, Jump, Location, Routine, Statement } from '../program.js';
import { checkFunction } from './checks.js';
import { type Operand, Value, value } from './value.js';

export type Body = () => unknown;
type Unlocated<S> = S extends unknown ? Omit<S, 'location'> : never;

/** What `break`, `continue` and `return` may have to leave. */
type Frame =
  | { kind: 'loop'; leftBy?: Local }
  | { kind: 'inline'; returns: boolean; returned?: Local }
  | { kind: 'bracket'; what: string };

export interface RoutineDraft {
  name: string;
  /** Set in a thread group's own routine. */
  group?: object;
  locals: number;
  /** The open blocks, innermost last. */
  blocks: Statement[][];
  frames: Frame[];
}

/** A 64-bit variable of one thread that lives in a register, not in shared memory. */
export class Local extends Value {
  constructor(
    private readonly code: Code,
    readonly slot: number,
  ) {
    super({ kind: 'local', local: slot, routine: code.routine });
  }

  set(operand: Operand): void {
    this.code.expression(this);
    this.code.emit({ kind: 'assign', assign: { target: this.slot, value: this.code.expression(operand) } });
  }
}

/** Collects the statements that threads and functions are made of. */
export class Code {
  readonly routines: Routine[] = [];
  private draft: RoutineDraft | undefined;
  private statements = 0;
  private nodes = 0;

  constructor(private readonly here: () => Location) {}

  get routine(): RoutineDraft {
    if (this.draft !== undefined) return this.draft;
    throw new InputError('only a thread can do this. Move it into the body of a thread group or a function.');
  }

  /** Records a routine and returns its index. */
  define(
    head: Pick<Routine, 'name' | 'location' | 'parameters'>,
    body: (...values: Local[]) => void,
    group?: object,
  ): number {
    const outer = this.draft;
    const draft: RoutineDraft = { name: head.name, group, locals: 0, blocks: [[]], frames: [] };
    this.draft = draft;
    refusePromise(body(...Array.from({ length: head.parameters }, () => this.newLocal())));
    this.draft = outer;
    return this.routines.push({ ...head, locals: draft.locals, body: draft.blocks[0] }) - 1;
  }

  emit(statement: Unlocated<Statement>): void {
    const { blocks } = this.routine;
    if (++this.statements > LIMITS.statements) throw tooLarge(`${LIMITS.statements} statements`);
    blocks[blocks.length - 1].push({ location: this.here(), ...statement });
  }

  /** Emits a statement that has a result. */
  produce(statement: (target: number) => Unlocated<Statement>): Value {
    const result = this.newLocal();
    this.emit(statement(result.slot));
    return new Value(result.formula);
  }

  local(initial: Operand): Local {
    const local = this.newLocal();
    local.set(initial);
    return local;
  }

  /** The operand's value now, whatever happens to its locals later. */
  snapshot(operand: Operand): Value {
    const given = value(operand);
    return given.formula.kind === 'local' || given.formula.kind === 'binary' ? this.local(given) : given;
  }

  /** For the statement about to be emitted. Parts that lie too deep are first computed into locals. */
  expression(operand: Operand, depth = 1, computed = new Map<Value, Expression>()): Expression {
    const given = value(operand);
    const { formula } = given;
    if (++this.nodes > LIMITS.expressionNodes) throw tooLarge(`${LIMITS.expressionNodes} terms`);
    if (formula.kind === 'address') return { kind: 'address', address: formula.variable.index };
    if (formula.kind === 'constant' || formula.kind === 'thread') return { ...formula };
    if (formula.kind === 'local') {
      if (formula.routine === this.routine) return { kind: 'local', local: formula.local };
      throw new InputError(
        `this value belongs to "${formula.routine.name}" and cannot be used in "${this.routine.name}". ` +
          'Pass it as an argument, or through a variable in memory.',
      );
    }
    if (depth === LIMITS.expressionDepth) {
      const known = computed.get(given);
      if (known !== undefined) return known;
      const whole = this.expression(given, 1, computed);
      const part = this.expression(
        this.produce((target) => ({ kind: 'assign', assign: { target, value: whole } })),
      );
      computed.set(given, part);
      return part;
    }
    const [left, right] = [formula.left, formula.right].map((side) =>
      this.expression(side, depth + 1, computed),
    );
    return { kind: 'binary', binary: { operator: formula.operator, left, right } };
  }

  branch(test: Operand, whenTrue: Body, whenFalse?: Body): void {
    const condition = this.expression(test);
    const branch = {
      condition,
      whenTrue: this.block(whenTrue),
      whenFalse: whenFalse ? this.block(whenFalse) : [],
    };
    this.emit({ kind: 'branch', branch });
  }

  loop(body: Body, step?: Body): void {
    const frame: Frame = { kind: 'loop' };
    const loop = this.within(frame, () => ({ body: this.block(body), step: step ? this.block(step) : [] }));
    this.emit({ kind: 'loop', loop });
    if (frame.leftBy) this.branch(frame.leftBy, () => this.emit({ kind: 'jump', jump: 'break' }));
  }

  jump(jump: Jump): void {
    const frame = this.routine.frames.at(-1);
    if (frame?.kind === 'bracket') throw skips(jump, frame.what);
    if (frame?.kind !== 'loop') throw new InputError(`${jump} must be inside a loop.`);
    this.emit({ kind: 'jump', jump });
  }

  /** A body that must reach its end, because `what` follows it. */
  bracket(what: string, body: Body): void {
    checkFunction('the body', body);
    refusePromise(this.within({ kind: 'bracket', what }, body));
  }

  /** Expands a body in place; a `return` in it ends only that body. */
  inline(body: Body): void {
    const frame: Frame = { kind: 'inline', returns: false };
    const statements = this.within(frame, () => this.block(body));
    const { blocks } = this.routine;
    if (!frame.returns) return statements.forEach((statement) => blocks[blocks.length - 1].push(statement));
    frame.returned?.set(0);
    statements.push({ location: this.here(), kind: 'jump', jump: 'break' });
    this.emit({ kind: 'loop', loop: { body: statements, step: [] } });
  }

  return(result: Operand): void {
    const left: Extract<Frame, { kind: 'loop' }>[] = [];
    for (const frame of this.routine.frames.toReversed()) {
      if (frame.kind === 'bracket') throw skips('return', frame.what);
      if (frame.kind === 'loop') left.push(frame);
      else {
        frame.returns = true;
        if (left.length > 0) (frame.returned ??= this.newLocal()).set(1);
        for (const loop of left) loop.leftBy = frame.returned;
        return this.emit({ kind: 'jump', jump: 'break' });
      }
    }
    this.emit({ kind: 'return', return: this.expression(result) });
  }

  private newLocal(): Local {
    return new Local(this, this.routine.locals++);
  }

  private within<T>(frame: Frame, action: () => T): T {
    this.routine.frames.push(frame);
    const result = action();
    this.routine.frames.pop();
    return result;
  }

  private block(body: Body): Statement[] {
    checkFunction('the body', body);
    const { blocks } = this.routine;
    if (blocks.length >= LIMITS.blockDepth) {
      throw new InputError(`blocks nest more than ${LIMITS.blockDepth} deep. Move some into a function.`);
    }
    const statements: Statement[] = [];
    blocks.push(statements);
    refusePromise(body());
    blocks.pop();
    return statements;
  }
}

export function refusePromise(result: unknown): void {
  if (!(result instanceof Promise)) return;
  result.catch(() => undefined);
  throw new InputError('a scenario is built in one go, so its functions cannot be async.');
}

const skips = (jump: string, what: string): InputError => new InputError(`this ${jump} would skip ${what}.`);
const tooLarge = (limit: string): InputError =>
  new InputError(
    `the scenario has more than ${limit}. Repeat code with a loop of the thread, such as t.repeat.`,
  );
