import { describe, expect, it } from 'vitest';
import { compileScenario } from '../../../src/scenario/compiler/compile.js';
import type { ScenarioProgram } from '../../../src/scenario/program.js';
import { describeWith } from '../../support/requirements.js';
import type { Options } from '../../support/simulate.js';
import { evaluate } from '../evaluator.js';
import { harness } from './harness.js';
import * as p from './programs.js';
import { randomProgram } from './random-programs.js';

const { run, runInQemu } = harness();
const seeds = (from: number, count: number) => Array.from({ length: count }, (_, index) => from + index);

function expectEvaluatorsMemory(seed: number, threads: number, options: Options) {
  const program = randomProgram(seed, threads);
  const { status, exitCode, message, compiled, symbols, read } = run(program, { seed, ...options });
  expect({ seed, status, exitCode, message }).toEqual({ seed, status: 'completed', exitCode: 0 });
  const base = compiled.variables[0].address;
  const expected = evaluate(program, base, read(symbols.addressOf('fetchline_runtime')!, 8).readBigInt64LE());
  const actual = read(base, expected.length);
  const firstWrongByte = actual.equals(expected)
    ? null
    : actual.findIndex((byte, at) => byte !== expected[at]);
  expect({ seed, firstWrongByte }).toEqual({ seed, firstWrongByte: null });
}

describe("random programs leave the evaluator's memory", () => {
  it('on one thread', () => {
    for (const seed of seeds(0, 50)) expectEvaluatorsMemory(seed, 1, { functional: true, set: ['cores=1'] });
  });

  it('on more or fewer threads than cores', () => {
    for (const seed of seeds(1000, 18)) {
      expectEvaluatorsMemory(seed, 2 + (seed % 6), {
        functional: true,
        set: ['cores=4', 'os.timeSlice=300'],
      });
    }
  });

  it.each(['out-of-order', 'in-order'])('on timed %s cores', (model) => {
    for (const seed of seeds(2000, 3)) {
      expectEvaluatorsMemory(seed, 2 + (seed % 4), { check: true, set: ['cores=4', `core.model=${model}`] });
    }
  });
});

/** The same program, whose last thread to finish asserts that its variables hash as `memory` does. */
function selfChecking(program: ScenarioProgram, memory: Buffer): ScenarioProgram {
  let hash = 0n;
  const hashing = program.variables.flatMap(({ offset, count }, variable) => {
    for (let i = 0; i < count; i++)
      hash = BigInt.asIntN(64, hash * 31n + memory.readBigInt64LE(offset + 8 * i));
    const next = p.op('add', p.op('mul', p.local(2), 31), p.local(1));
    return p.repeat(0, count, [p.load(1, p.element(variable, p.local(0))), p.assign(2, next)]);
  });
  const check = p.statement('assert', {
    condition: p.op('eq', p.local(2), hash),
    text: 'the memory differs',
  });
  const wrappers = program.groups.map(({ name, routine }) =>
    p.routine(name, 3, [
      p.statement('call', { target: 0, routine, arguments: [] }),
      p.statement('fence', { before: 'rw', after: 'rw' }),
      p.add(0, p.address(program.variables.length), 1),
      p.statement('fence', { before: 'rw', after: 'rw' }),
      p.when(p.op('eq', p.op('add', p.local(0), 1), p.thread('count')), [...hashing, check]),
    ]),
  );
  return {
    ...program,
    variables: [...program.variables, p.words('finished', memory.length, 1)],
    routines: [...program.routines, ...wrappers],
    groups: program.groups.map((group, index) => ({ ...group, routine: program.routines.length + index })),
  };
}

describeWith(['qemu'], 'random programs under QEMU', () => {
  function outcome(seed: number, tamper: (memory: Buffer) => void = () => {}) {
    const program = randomProgram(seed, 1 + (seed % 5), { entropy: false });
    const memory = evaluate(program, compileScenario(program).variables[0].address, 0n);
    tamper(memory);
    const { status, stderr } = runInQemu(selfChecking(program, memory));
    return { seed, status, stderr };
  }

  it("leave the evaluator's memory", () => {
    for (const seed of seeds(3000, 8)) expect(outcome(seed)).toEqual({ seed, status: 0, stderr: '' });
  });

  it('notice one wrong bit', () => {
    const result = outcome(3002, (memory) => (memory[70] ^= 1));
    expect(result).toMatchObject({ status: 1, stderr: 'test.ts:1: the memory differs\n' });
  });
});
