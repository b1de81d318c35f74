import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { compileScenario } from '../../../src/scenario/compiler/compile.js';
import type { Statement } from '../../../src/scenario/program.js';
import { describeWith } from '../../support/requirements.js';
import { harness } from './harness.js';
import * as p from './programs.js';

const { build, run } = harness();
const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const binutils = (tool: string, ...options: string[]) =>
  execFileSync(`riscv64-linux-gnu-${tool}`, options, { encoding: 'utf8', stdio: 'pipe' });

/** Sixty locals that stay live around `middle`, and are busier than anything in it. */
const underPressure = (middle: Statement[]) => [
  ...range(60).map((local) => p.load(local, p.element(0, local))),
  ...p.repeat(60, 2, [
    ...middle,
    ...range(60).map((local) => p.assign(local, p.op('mul', p.local(local), p.local(local)))),
  ]),
  ...range(60).map((local) => p.store(p.element(0, local), p.local(local))),
];

describeWith(['cross-compiler'], 'compiled code, as binutils read it', () => {
  function disassemble(body: Statement[]) {
    const { path } = build(p.programOf([p.routine('body', 70, body)]));
    const listing = binutils('objdump', '--disassemble=body', '--no-show-raw-insn', path);
    return [...listing.matchAll(/^ +(\w+):\t(\S+)\t?(\S*)/gm)].map(([, at, name, operands]) => ({
      at,
      name,
      operands,
    }));
  }

  /** From the target of the first backward branch to that branch. */
  function firstLoop(body: Statement[]) {
    const code = disassemble(body);
    const targetOf = ({ name, operands }) =>
      code.findIndex(({ at }) => name[0] === 'b' && operands.endsWith(at));
    const end = code.findIndex(
      (instruction, index) => targetOf(instruction) >= 0 && targetOf(instruction) <= index,
    );
    return code.slice(targetOf(code[end]), end + 1);
  }
  const names = (code: { name: string }[]) => code.map(({ name }) => name).join(' ');

  it('spins with a load and a branch, however the address is made', () => {
    const own = p.op('add', p.element(0, p.thread(), 192), 100_000);
    const spin = p.loop([p.load(0, own), p.breakIf(p.op('eq', p.local(0), 0x1234_5678_9abcn))]);
    expect(names(firstLoop([spin]))).toBe('ld bne');
  });

  it('tests an unsigned word from an atomic without extending it', () => {
    const access = p.access(p.address(0), 4, false);
    const swap = p.statement('atomic', { target: 0, access, operator: 'amoswap', value: p.expression(1) });
    expect(names(firstLoop([p.loop([swap, p.breakIf(p.op('eq', p.local(0), 0))])]))).toBe('amoswap.w bnez');
  });

  it('counts a loop with an addition and a branch', () => {
    expect(names(firstLoop(p.repeat(0, 5000, [p.store(p.address(0), 7)])))).toBe('sd add blt');
  });

  it('folds constants through locals', () => {
    const body = [
      p.assign(0, 6),
      p.when(p.op('lt', p.local(0), 7), [p.store(p.element(0, p.op('mul', p.local(0), 7)), 0)]),
    ];
    expect(disassemble(body)[0]).toMatchObject({ name: 'sd', operands: `zero,${42 * 8 - 2048}(gp)` });
  });

  it('keeps the locals of an inner loop in registers', () => {
    const inner = p.repeat(61, 9, [
      p.assign(59, p.op('xor', p.local(59), p.op('add', p.local(58), p.local(61)))),
    ]);
    expect(names(firstLoop(underPressure(inner)))).toBe('add xor add blt');
    expect(disassemble(underPressure(inner)).some(({ operands }) => operands.endsWith('(sp)'))).toBe(true);
  });

  it('spills nothing between a load-reserved and its store-conditional', () => {
    const access = p.access(p.local(57));
    const value = p.op('xor', p.op('add', p.local(62), p.local(58)), p.local(59));
    const pair = [
      p.statement('loadReserved', { target: 62, access }),
      p.statement('storeConditional', { target: 63, access, value }),
    ];
    const busier = p.repeat(61, 2, underPressure([]).slice(60, 62));
    expect(names(disassemble([...underPressure(pair), ...busier]))).toContain('lr.d add xor sc.d');
  });

  it('makes compare-and-swap a constrained loop, even of spilled operands', () => {
    const operands = {
      access: p.access(p.local(57), 8, true, 'acquireRelease'),
      expected: p.local(58),
      value: p.local(59),
    };
    const body = underPressure([p.statement('compareAndSwap', { target: 56, ...operands })]);
    expect(names(firstLoop(body))).toBe('lr.d.aq bne sc.d.rl bnez');
  });

  it('gives marks and phases as hints', () => {
    const code = disassemble([p.statement('phase', 0), p.statement('mark', { kind: 3, object: p.thread() })]);
    expect(code.slice(0, 2).map(({ name, operands }) => `${name} ${operands}`)).toEqual([
      'slti zero,zero,9',
      'slti zero,tp,3',
    ]);
  });

  it("names the user's files and lines, variables and functions", () => {
    const places = [p.at(10), p.at(3, 1), p.at(70_000), p.at(2)];
    const fences = places.map((place) => p.statement('fence', { before: 'r', after: 'r' }, place));
    const { path, symbols } = build(
      p.programOf([p.routine('body', 0, fences)], { files: ['lock.ts', 'lib/ü.ts'] }),
    );
    const start = symbols.addressOf('body')!;
    const addresses = [...range(4).map((index) => start + 4 * index), symbols.addressOf('_start')!];
    const lines = binutils('addr2line', '-e', path, ...addresses.map((address) => address.toString(16)));
    expect(lines).toMatch(/^lock.ts:10\nlib\/ü.ts:3\nlock.ts:70000\nlock.ts:2\n\?\?:[?0]\n$/);
    expect(binutils('nm', '-S', path)).toMatch(/ 0+18 T body\n.* 0+1000 B data\n/);
  });
});

describe('the image', () => {
  it('holds its layout as a note', () => {
    const groups = [p.group('producer', 1, 0), p.group('consumer', 2, 0)];
    const { image, variables } = compileScenario(
      p.programOf([p.routine('body', 0, [])], { groups, phases: ['fill'] }),
    );
    const note = /Fetchline\0{3}(\{.*\]\}\]\})/.exec(Buffer.from(image).toString('latin1'))![1];
    expect(JSON.parse(note)).toEqual({
      phases: ['fill'],
      threads: ['producer', 'consumer[0]', 'consumer[1]'],
      variables: [
        {
          name: 'data',
          address: variables[0].address,
          count: 512,
          stride: 8,
          fields: [{ name: '', offset: 0, bytes: 8 }],
        },
      ],
    });
  });

  it('leaves out arrays of zeros', () => {
    const variables = [p.words('huge', 0, 2 ** 24)];
    expect(compileScenario(p.programOf([p.routine('body', 0, [])], { variables })).image.length).toBeLessThan(
      32768,
    );
  });

  it('is right for a routine with too many live locals and blocks to analyse in full', () => {
    const locals = range(700);
    const body = [
      ...locals.map((local) => p.assign(local, p.op('add', p.thread(), local))),
      ...locals.map((local) =>
        p.when(p.op('and', p.local(local), 1), [p.assign(local, p.op('mul', p.local(local), 3))]),
      ),
      ...locals.map((local) => p.add(700, p.address(0), p.local(local))),
    ];
    const { word } = run(p.programOf([p.routine('body', 701, body)]), { functional: true });
    expect(Number(word(0))).toBe(locals.reduce((sum, local) => sum + (local % 2 ? 3 * local : local), 0));
  });
});
