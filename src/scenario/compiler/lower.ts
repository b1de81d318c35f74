import { PHASE_MARK, threadCount } from '../program-values.js';
import type { Access, Branch, Call, Expression, Location, Loop, Routine } from '../program.js';
import type { ScenarioProgram, Statement } from '../program.js';
import { binary, isComparison, nextRandom } from './arithmetic.js';
import { CodeBuilder, constant, inRegister, isConstant, type Value } from './code-builder.js';
import { DATA_ADDRESS, FutexOperation, Reg, REGISTER_ARGUMENTS, SystemCall } from './conventions.js';
import { writeDelay, writeVariableDelay } from './delay.js';
import { tighten, type Block } from './flow-graph.js';
import { atomic, compareAndSwap, fence, load, store, type Place } from './memory-accesses.js';
import type { RuntimeData } from './runtime-data.js';
import { isTruthValue, localsSetBy, registerOfLocal } from './syntax.js';

/** Turns a routine's statements into blocks of instructions on virtual registers. */
export function lowerRoutine(program: ScenarioProgram, routine: Routine, runtime: RuntimeData): Block[] {
  return tighten(new Lowering(program, routine, runtime).lower());
}

class Lowering {
  private readonly code: CodeBuilder;
  /** Locals that here equal a constant, or something computed outside the loop, by register. */
  private readonly known: (Value | undefined)[] = [];
  private readonly jumpTargets: { break: Block; continue: Block }[] = [];

  constructor(
    private readonly program: ScenarioProgram,
    private readonly routine: Routine,
    private readonly runtime: RuntimeData,
  ) {
    this.code = new CodeBuilder(routine.locals, routine.location);
  }

  lower(): Block[] {
    const { code, routine } = this;
    for (let local = 0; local < routine.locals; local++) {
      const target = registerOfLocal(local);
      const slot = local - REGISTER_ARGUMENTS;
      if (local >= routine.parameters) this.assign(local, constant(0));
      else if (slot < 0) code.set(target, inRegister(Reg.A0 + local));
      else
        code.add({ target, sources: [], pure: true, write: (output, to) => output.loadParameter(to, slot) });
    }
    this.statements(routine.body);
    this.return(constant(0));
    return code.blocks;
  }

  private statements(statements: readonly Statement[]): void {
    const outer = this.code.location;
    for (const statement of statements) {
      this.code.location = statement.location;
      this.statement(statement);
    }
    this.code.location = outer;
  }

  private statement(statement: Statement): void {
    const { code } = this;
    switch (statement.kind) {
      case 'assign':
        return this.assign(statement.assign.target, this.value(statement.assign.value));
      case 'load': {
        const target = registerOfLocal(statement.load.target);
        load(code, target, this.place(statement.load.access));
        return this.forget([target]);
      }
      case 'store':
        return store(code, this.place(statement.store.access), this.value(statement.store.value));
      case 'fence':
        return fence(code, statement.fence);
      case 'atomic': {
        const { target, operator, access, value } = statement.atomic;
        return this.assign(target, atomic(code, operator, this.place(access), this.value(value)));
      }
      case 'compareAndSwap': {
        const { target, access, expected, value } = statement.compareAndSwap;
        return this.assign(
          target,
          compareAndSwap(code, this.place(access), this.value(expected), this.value(value)),
        );
      }
      case 'loadReserved': {
        const { target, access } = statement.loadReserved;
        return this.assign(target, atomic(code, 'lr', this.place(access), constant(0)));
      }
      case 'storeConditional': {
        const { target, access, value } = statement.storeConditional;
        return this.assign(target, atomic(code, 'sc', this.place(access), this.value(value)));
      }
      case 'branch':
        return this.branch(statement.branch);
      case 'loop':
        return this.loop(statement.loop);
      case 'jump':
        return code.jump(this.jumpTargets[this.jumpTargets.length - 1][statement.jump]);
      case 'call':
        return this.call(statement.call);
      case 'return':
        return this.return(this.value(statement.return));
      case 'delay':
        return this.delay(this.value(statement.delay));
      case 'random':
        return this.assign(statement.random, nextRandom(code));
      case 'futexWait': {
        const { address, value } = statement.futexWait;
        const [operation, noTimeout] = [constant(FutexOperation.Wait), constant(0)];
        return this.systemCall(SystemCall.Futex, [
          this.value(address),
          operation,
          this.value(value),
          noTimeout,
        ]);
      }
      case 'futexWake': {
        const { address, value } = statement.futexWake;
        const operation = constant(FutexOperation.Wake);
        return this.systemCall(SystemCall.Futex, [this.value(address), operation, this.value(value)]);
      }
      case 'yield':
        return this.systemCall(SystemCall.Yield, []);
      case 'mark':
        return this.mark(statement.mark.kind, this.value(statement.mark.object));
      case 'phase':
        return this.mark(PHASE_MARK, constant(statement.phase));
      case 'region':
        return this.systemCall(
          statement.region === 'begin' ? SystemCall.RegionBegin : SystemCall.RegionEnd,
          [],
        );
      case 'assert':
        return this.assert(statement.assert.condition, statement.assert.text, statement.location);
    }
  }

  private value(expression: Expression): Value {
    switch (expression.kind) {
      case 'constant':
        return constant(expression.constant);
      case 'local': {
        const register = registerOfLocal(expression.local);
        return this.known[register] ?? inRegister(register);
      }
      case 'address':
        return constant(DATA_ADDRESS + this.program.variables[expression.address].offset);
      case 'thread':
        if (expression.thread === 'count') return constant(threadCount(this.program));
        return inRegister(expression.thread === 'index' ? Reg.Thread : Reg.IndexInGroup);
      case 'binary': {
        const { operator, left, right } = expression.binary;
        return binary(this.code, operator, this.value(left), this.value(right));
      }
    }
  }

  private place(access: Access): Place {
    return { ...access, address: this.value(access.address) };
  }

  private assign(local: number, value: Value): void {
    this.code.set(registerOfLocal(local), value);
    this.known[registerOfLocal(local)] = this.code.isSettled(value) ? value : undefined;
  }

  private forget(registers: Iterable<number>): void {
    for (const register of registers) this.known[register] = undefined;
  }

  /** Goes to `yes` or `no`, and continues the code in `following`. */
  private test(condition: Expression, yes: Block, no: Block, following: Block): void {
    const { code } = this;
    const isZero = (side: Expression): boolean => side.kind === 'constant' && side.constant === 0n;
    const parts = condition.kind === 'binary' ? condition.binary : null;
    if (parts?.operator === 'ne' && isZero(parts.right)) return this.test(parts.left, yes, no, following);
    if (parts?.operator === 'eq' && isZero(parts.right)) return this.test(parts.left, no, yes, following);
    if (parts !== null && !isComparison(parts.operator) && isTruthValue(condition)) {
      const second = code.newBlock();
      if (parts.operator === 'and') this.test(parts.left, second, no, second);
      else this.test(parts.left, yes, second, second);
      return this.test(parts.right, yes, no, following);
    }
    const [operator, left, right] =
      parts !== null && isComparison(parts.operator)
        ? [parts.operator, this.value(parts.left), this.value(parts.right)]
        : ['ne' as const, this.value(condition), constant(0)];
    if (isConstant(left) && isConstant(right)) {
      return code.jump(binary(code, operator, left, right).offset === 0n ? no : yes, following);
    }
    const sources = [code.registerOf(left), code.registerOf(right)];
    // A word equals a small number whichever way it is extended.
    if ((operator === 'eq' || operator === 'ne') && isConstant(right) && right.offset >> 31n === 0n) {
      sources[0] = code.beforeExtension(sources[0]);
    }
    const { location } = code;
    code.end({ kind: 'branch', condition: operator, sources, next: [yes, no], location }, following);
  }

  private branch({ condition, whenTrue, whenFalse }: Branch): void {
    const { code } = this;
    const [yes, no, after] = [code.newBlock(), code.newBlock(), code.newBlock()];
    this.test(condition, yes, no, yes);
    const changed = localsSetBy(whenTrue);
    const before = [...changed].map((register) => ({ register, value: this.known[register] }));
    this.statements(whenTrue);
    code.jump(after, no);
    for (const { register, value } of before) this.known[register] = value;
    this.statements(whenFalse);
    code.jump(after, after);
    this.forget(localsSetBy(whenFalse, changed));
  }

  private loop({ body, step }: Loop): void {
    const { code } = this;
    const [top, next, after] = [code.newBlock(), code.newBlock(), code.newBlock()];
    const changed = localsSetBy(step, localsSetBy(body));
    this.forget(changed);
    code.enterLoop(top, changed);
    this.jumpTargets.push({ break: after, continue: next });
    this.statements(body);
    this.forget(changed);
    code.jump(next, next);
    this.statements(step);
    this.forget(changed);
    this.jumpTargets.pop();
    code.leaveLoop(top, after);
  }

  /** Puts values in a0 and onwards, and returns those registers. */
  private pass(values: readonly Value[]): number[] {
    return values.map((value, index) => {
      this.code.set(Reg.A0 + index, value);
      return Reg.A0 + index;
    });
  }

  private call({ target, routine, arguments: given }: Call): void {
    const { code } = this;
    given.slice(REGISTER_ARGUMENTS).forEach((argument, slot) => {
      const sources = [code.registerOf(this.value(argument))];
      code.add({
        target: Reg.Zero,
        sources,
        write: (output, _, [from]) => output.storeArgument(from, routine, slot),
      });
    });
    const sources = this.pass(given.slice(0, REGISTER_ARGUMENTS).map((argument) => this.value(argument)));
    code.add({ target: Reg.A0, sources, callee: routine, write: (output) => output.call(routine) });
    code.set(registerOfLocal(target), inRegister(Reg.A0));
    this.forget([registerOfLocal(target)]);
  }

  private return(value: Value): void {
    this.code.end({ kind: 'return', sources: this.pass([value]), next: [], location: this.code.location });
  }

  private systemCall(number: SystemCall, values: readonly Value[]): void {
    const sources = [...this.pass(values), Reg.A7];
    this.code.set(Reg.A7, constant(number));
    this.code.add({ target: Reg.A0, sources, write: ({ assembler }) => assembler.plain('ecall') });
  }

  private delay(cycles: Value): void {
    const { latencies } = this.runtime;
    const sources = isConstant(cycles) ? [] : [this.code.registerOf(cycles)];
    this.code.add({
      target: Reg.Zero,
      sources,
      write: ({ assembler }, _, [count]) =>
        isConstant(cycles)
          ? writeDelay(assembler, latencies, cycles.offset)
          : writeVariableDelay(assembler, latencies, count),
    });
  }

  private mark(kind: number, object: Value): void {
    this.code.add({
      target: Reg.Zero,
      sources: [this.code.registerOf(object)],
      write: ({ assembler }, _, [from]) => assembler.immediate('slti', Reg.Zero, from, kind),
    });
  }

  private assert(condition: Expression, text: string, location: Location): void {
    const { code } = this;
    const [holds, fails] = [code.newBlock(), code.newBlock()];
    this.test(condition, holds, fails, fails);
    const { address, length } = this.runtime.message(text, location);
    const sources = this.pass([constant(address), constant(length)]);
    code.end({ kind: 'fail', sources, next: [], location }, holds);
  }
}
