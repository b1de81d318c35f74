import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { bundledArguments, listBundledPrograms } from '../../src/workload/bundled.js';
import { CODE_KERNELS, KERNELS, PARALLEL_FORMS, SYNC_KERNELS } from '../../src/workload/collections.js';
import { describeWith } from '../support/requirements.js';

const programs = packagePath('scenarios/programs');
const workloads = listBundledPrograms();
const names = workloads.map(({ name }) => name);
const named = (name) => workloads.find((workload) => workload.name === name);

/** Quick problems whose sizes divide by none of the thread counts tried. */
const small = {
  matmul: ['size=37', 'block=5'],
  jacobi: ['size=37', 'sweeps=5'],
  histogram: ['samples=20011', 'bins=7'],
  'merge-sort': ['keys=5003'],
  counters: ['increments=1k'],
  'ping-pong': ['rounds=3'],
  'load-chain': ['bytes=64KiB', 'loads=2501'],
  ...Object.fromEntries(
    [...KERNELS, 'imbalanced', ...SYNC_KERNELS].map((name) => [name, ['size=101KiB', 'repeats=3']]),
  ),
  interpreter: ['calls=131', 'repeats=3'],
  dispatcher: ['requests=1009', 'repeats=3'],
  'compiler-passes': ['trees=7', 'repeats=3'],
};

function runElf(path, args) {
  const options = { encoding: 'utf8', timeout: 100_000 } as const;
  const { status, stdout, stderr } = spawnSync('qemu-riscv64', [path, ...args], options);
  return { status, stdout, stderr };
}

/** Runs a committed program, which must pass, and returns the line that gives its result. */
function resultOf(name, args) {
  const { status, stdout } = runElf(named(name).path, args);
  const [, result, verdict] = stdout.split('\n');
  expect({ args, status, verdict }).toEqual({ args, status: 0, verdict: 'self-check passed' });
  return result;
}

function refusalOf(workload, parameters) {
  try {
    bundledArguments(workload, parameters);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error(`${workload.name} accepted ${JSON.stringify(parameters)}`);
}

describe('bundled workloads', () => {
  it('lists every kernel source and every ELF', () => {
    const stems = (folder, extension) =>
      readdirSync(join(programs, folder)).map((file) => basename(file, extension));
    expect(stems('kernels', '.c').sort()).toEqual(names.toSorted());
    expect(stems('bin', '.elf').sort()).toEqual(names.toSorted());
  });

  it.each(workloads)('$name is small, keeps its symbols and announces its region', ({ name, path }) => {
    const image = readFileSync(path, 'latin1');
    expect(image.length).toBeLessThan((CODE_KERNELS.includes(name) ? 320 : 16) * 1024);
    expect(image).toContain('kernel_main');
    expect(image).toContain('.note.fetchline');
    expect(image).not.toMatch(/\.debug_|\/[a-z]{3,}\/[a-z]{3,}/);
  });

  it('writes equal requests as equal arguments', () => {
    const chain = named('load-chain');
    const expected = ['bytes=2097152', 'loads=3000'];
    expect(bundledArguments(chain, { loads: '3k', bytes: '2MiB' })).toEqual(expected);
    expect(bundledArguments(chain, { bytes: '2048KiB', order: 'random', loads: '3000' })).toEqual(expected);
    expect(bundledArguments(chain, { order: 'sequential' })).toEqual(['order=sequential']);
  });

  it('says what it would accept', () => {
    const chain = named('load-chain');
    expect(refusalOf(chain, { constructor: '1' })).toContain('Use one of: bytes, loads, order.');
    expect(refusalOf(chain, { bytes: '100' })).toContain('a multiple of 64 from 64 to 1073741824');
    expect(refusalOf(chain, { order: 'reverse' })).toContain('one of random, sequential');
  });

  it('has every parameter in the manual, with its default', () => {
    const rows = readFileSync(packagePath('docs/workloads.md'), 'utf8').split('\n');
    for (const { name, parameters } of workloads) {
      const row = rows.find((line) => line.startsWith(`| \`${name}\``));
      for (const [key, parameter] of Object.entries(parameters)) {
        expect(row).toContain(`\`${key}=${parameter.default}\``);
      }
    }
  });
});

describeWith(['qemu'], 'bundled workloads under QEMU', () => {
  it.each(workloads)('$name passes with the defaults of the manifest', ({ name, path, parameters }) => {
    // A lap of the ring needs a time slice for each thread, which takes long on a busy host.
    const shortened = name === 'ping-pong' ? ['rounds=3'] : [];
    const spelledOut = Object.entries(parameters).map(([key, parameter]) => `${key}=${parameter.default}`);
    const run = runElf(path, shortened);
    expect(run.status).toBe(0);
    expect(runElf(path, [...spelledOut, ...shortened])).toEqual(run);
  });

  it.each(['matmul', 'jacobi', 'histogram', 'merge-sort', 'dispatcher', ...PARALLEL_FORMS])(
    '%s has one result for any threads',
    (name) => {
      const results = [1, 2, 3, 4, 64, 130].map((n) => resultOf(name, [...small[name], `threads=${n}`]));
      expect(new Set(results).size).toBe(1);
    },
  );

  it.each(SYNC_KERNELS)('%s has one result for any threads and either lock', (name) => {
    const teams = [['threads=1'], ['threads=2'], ['threads=3'], ['threads=13'], ['threads=6', 'lock=spin']];
    expect(new Set(teams.map((team) => resultOf(name, [...small[name], ...team]))).size).toBe(1);
  });

  it.each([1, 2, 3, 4, 64, 130])('loses no increment, hand-off or sample among %i threads', (count) => {
    const threads = `threads=${count}`;
    for (const variant of [[], ['padded=1'], ['atomic=1']]) {
      expect(resultOf('counters', [threads, 'increments=1k', ...variant])).toBe(`total ${1000 * count}`);
    }
    expect(resultOf('ping-pong', [threads, 'rounds=3'])).toBe(`hand-offs ${3 * count}`);
    for (const lock of ['lock=mutex', 'lock=spin']) {
      expect(resultOf('histogram', [threads, 'bins=1', lock])).toBe('fullest bin 0 holds 150000');
    }
  });

  it('starts as many threads as it allows', () => {
    expect(resultOf('counters', ['threads=1024', 'increments=1'])).toBe('total 1024');
  });

  it('relaxes the grid as the closed form says', () => {
    const step = Math.PI / 38;
    const mean = Math.cos(step) ** 5 / (37 * Math.tan(step / 2)) ** 2;
    expect(resultOf('jacobi', small.jacobi)).toBe(`mean ${mean.toFixed(9)}`);
  });

  it('follows the chain in the order asked for', () => {
    const inSequence = `ended at line ${2501 % 1024}`;
    expect(resultOf('load-chain', [...small['load-chain'], 'order=sequential'])).toBe(inSequence);
    expect(resultOf('load-chain', small['load-chain'])).not.toBe(inSequence);
  });

  it.each(['matmul', 'histogram', 'merge-sort', ...KERNELS, 'imbalanced', ...CODE_KERNELS, ...SYNC_KERNELS])(
    '%s draws its input from the seed',
    (name) => {
      expect(resultOf(name, [...small[name], 'seed=2'])).not.toBe(resultOf(name, small[name]));
    },
  );

  it.each(workloads)('$name takes the least value of every parameter', ({ name, parameters }) => {
    const least = Object.entries(parameters).map(([key, { min, choices }]) => `${key}=${min ?? choices[0]}`);
    expect(resultOf(name, least)).toMatch(/\d$/);
  });

  function expectSameRefusal(workload, key, value) {
    const stderr = `${refusalOf(workload, { [key]: value })}\n`;
    expect(runElf(workload.path, [`${key}=${value}`])).toEqual({ status: 2, stdout: '', stderr });
  }

  it.each(workloads)('$name has the names and limits of the manifest', (workload) => {
    expectSameRefusal(workload, 'unheard-of', '1');
    for (const [key, { max }] of Object.entries(workload.parameters)) {
      expectSameRefusal(workload, key, max === undefined ? 'neither' : String(max + 1));
    }
  });

  it.each(['', '0', '-64', '96', '6.4k', '64ks', 'KiB', '2GiB', '18446744073709551680', '17179869185GiB'])(
    'refuses bytes=%s',
    (value) => expectSameRefusal(named('load-chain'), 'bytes', value),
  );

  it.each([
    { bytes: '32k', loads: '2k' },
    { bytes: '1M', loads: '1M' },
    { bytes: '3KiB' },
    { bytes: '1MiB' },
  ])('reads the suffixes in %j as the command line does', (values) => {
    const chain = named('load-chain');
    const run = runElf(
      chain.path,
      Object.entries(values).map(([key, value]) => `${key}=${value}`),
    );
    expect(run.status).toBe(0);
    expect(run).toEqual(runElf(chain.path, bundledArguments(chain, values)));
  });

  it('refuses an argument that has no value', () => {
    const { status, stderr } = runElf(named('matmul').path, ['size']);
    expect(status).toBe(2);
    expect(stderr).toContain('name=value');
  });
});

describeWith(['cross-compiler', 'qemu'], 'rebuilding the bundled workloads', () => {
  let scratch;
  beforeAll(() => {
    scratch = mkdtempSync(join(tmpdir(), 'fetchline-programs-'));
  });
  afterAll(() => rmSync(scratch, { recursive: true }));

  /** To save compiling twice, each of these is built with a fault that only one seed sets off. */
  const builtOnce = [...CODE_KERNELS, ...SYNC_KERNELS];
  const quick = names.filter((name) => !builtOnce.includes(name));

  function buildCopy(folder, programNames, edits = {}) {
    const copy = join(scratch, folder);
    cpSync(programs, copy, { recursive: true, filter: (path) => !path.endsWith('.elf') });
    for (const [name, [before, after]] of Object.entries(edits)) {
      const source = join(copy, 'kernels', `${name}.c`);
      writeFileSync(source, readFileSync(source, 'utf8').replace(before, after));
    }
    execFileSync('sh', [join(copy, 'build.sh'), join(copy, 'bin'), ...programNames]);
    return (name) => join(copy, 'bin', `${name}.elf`);
  }

  it('gives programs that behave as the committed ones do', () => {
    const rebuilt = buildCopy('unchanged', quick);
    for (const name of quick) {
      expect(runElf(rebuilt(name), small[name])).toEqual(runElf(named(name).path, small[name]));
    }
  });

  it('gives programs that fail their self-check when the kernel is wrong', () => {
    const broken = buildCopy('broken', quick, {
      matmul: ['b[k * size + column]', 'b[column * size + k]'],
      jacobi: ['from[at - 1]', 'to[at - 1]'],
      histogram: ['i < end; i++', 'i + 1 < end; i++'],
      'merge-sort': ['while (left < spare + middle) *out++ = *left++;', ''],
      counters: ['left > 0; left--) ++*counter', 'left > 1; left--) ++*counter'],
      'ping-pong': ['token + 1', 'token + 2'],
      'load-chain': ['follow(start, loads)', 'follow(start, loads - 1)'],
      triad: ['b[i] + scale * c[i]', 'c[i] + scale * b[i]'],
      particles: ['p->vy -= half_vx', 'p->vy += half_vx'],
      'column-stats': ['(seen - 2)', '(seen - 1)'],
      'back-solve': ['k > 0; k--', 'k > 1; k--'],
      stencil: ['from[at + plane]', 'from[at + edge]'],
      spmv: ['x[columns[at]]', 'x[row]'],
      bfs: ['edge < stop; edge++', 'edge + 1 < stop; edge++'],
      'hash-join': ['product = product->next', 'product = 0'],
      'pointer-chase': ['order = order->next;', 'order = order->next->next;'],
      'tree-lookup': ['key < node->key', 'key > node->key'],
      knapsack: ['room = capacity; room >= weight', 'room = capacity - 1; room >= weight'],
      anneal: ['else swap_places(a, b);', ''],
      imbalanced: ['rates[entry + 1]', 'rates[entry]'],
    });
    for (const name of quick) {
      const { status, stdout } = runElf(broken(name), small[name]);
      expect([name, status, stdout.split('\n')[2]]).toEqual([name, 1, 'self-check FAILED']);
    }
  });

  const faultWithSeed9 = {
    interpreter: ['--*stack > 0', '--*stack > (seed == 9)'],
    dispatcher: ['handlers[route]', 'handlers[route ^ (seed == 9)]'],
    'compiler-passes': ['constant -= amount', 'constant -= amount + (seed == 9)'],
    'locked-pipeline': ['stage = first_stage', 'stage = first_stage + (seed == 9 && turn == 0)'],
    'locked-grid': ['particle, south)', 'particle, south + (seed == 9))'],
    'layer-phases': ['row = first; row < end', 'row = first + (seed == 9); row < end'],
    'buffer-exchange': ['buffer->length = length', 'buffer->length = length - (seed == 9)'],
  };

  it.each(builtOnce)('gives a %s that behaves as the committed one, and notices a fault', (name) => {
    const rebuilt = buildCopy(name, [name], { [name]: faultWithSeed9[name] })(name);
    expect(runElf(rebuilt, small[name])).toEqual(runElf(named(name).path, small[name]));
    const args = [...small[name], 'seed=9'];
    expect(runElf(named(name).path, args).status).toBe(0);
    expect(runElf(rebuilt, args)).toMatchObject({ status: 1, stdout: expect.stringContaining('FAILED') });
  });
});
