import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';
import { describeWith } from '../support/requirements.js';
import { simulate } from '../support/simulate.js';
import { useToolchain } from '../workload/linux/toolchain.js';

const SEEDS = 12;
const ROUNDS = 40;

/** What the guest prints for a round, a digit each. */
const FIELDS = ['r0', 'r1', 'r2', 'r3', 'x', 'y'];

const IN_TURN = ['0123', '0213', '1023', '1203', '2013', '2103'];
const FOUR_BITS = Array.from({ length: 16 }, (_, bits) => bits.toString(2).padStart(4, '0'));

/** Every outcome that total store order allows. The threads' code is in litmus.c. */
const TESTS = [
  { test: 'mp', threads: 2, fields: 'r0 r1', allowed: ['00', '01', '11'] },
  { test: 'sb', threads: 2, fields: 'r0 r1', allowed: ['00', '01', '10', '11'] },
  { test: 'sb-fenced', threads: 2, fields: 'r0 r1', allowed: ['01', '10', '11'] },
  { test: 'lb', threads: 2, fields: 'r0 r1', allowed: ['00', '01', '10'] },
  { test: 'iriw', threads: 4, fields: 'r0 r1 r2 r3', allowed: FOUR_BITS.filter((bits) => bits !== '1010') },
  { test: 'corr', threads: 2, fields: 'r0 r1 x', allowed: ['002', '012', '022', '112', '122', '222'] },
  { test: '2+2w', threads: 2, fields: 'x y', allowed: ['12', '21', '22'] },
  { test: 'amo', threads: 3, fields: 'r0 r1 r2 x', allowed: IN_TURN },
  { test: 'lr-sc', threads: 3, fields: 'r0 r1 r2 x', allowed: IN_TURN },
  // The control for the last two: without atomics, the same timing loses increments.
  { test: 'plain-add', threads: 2, fields: 'r0 r1 x', allowed: ['001', '012', '102'] },
];

describeWith(['cross-compiler'], 'litmus tests', () => {
  const { build } = useToolchain();
  const runtime = packagePath('scenarios/programs/runtime');
  const flags = [
    ...[
      '-ffreestanding',
      '-nostdlib',
      '-static',
      '-fno-pie',
      '-no-pie',
      '-fno-stack-protector',
      `-I${runtime}`,
    ],
    ...readdirSync(runtime).flatMap((name) => (name.endsWith('.c') ? [join(runtime, name)] : [])),
  ];

  function outcomesOf(model: string, test: string, threads: number, seed: number) {
    const [skew, gap] = [[60, 200, 500][seed % 3], [0, 100][seed % 2]];
    const { status, exitCode, stdout } = simulate(build('litmus.c', flags).path, {
      guestArguments: Object.entries({ test, threads, rounds: ROUNDS, seed, skew, gap }).map((pair) =>
        pair.join('='),
      ),
      set: [
        `cores=${threads}`,
        `core.model=${model}`,
        `interconnect.jitter=${[0, 10, 40][(seed >> 2) % 3]}`,
        ...['llc.size=64KiB', 'llc.latency=10', 'memory.kind=fixed', 'memory.latency=40'],
        seed % 4 < 2 ? 'l2.size=16KiB' : 'l2.enabled=false',
      ],
      seed,
      check: true,
    });
    const outcomes = [...stdout.matchAll(/^outcome (\d{6})$/gm)].map(([, digits]) => digits);
    expect([status, exitCode, outcomes.length]).toEqual(['completed', 0, ROUNDS]);
    return outcomes;
  }

  describe.each(['out-of-order', 'in-order'])('on %s cores', (model) => {
    it.each(TESTS)('$test shows the allowed outcomes and no other', ({ test, threads, fields, allowed }) => {
      const places = fields.split(' ').map((field) => FIELDS.indexOf(field));
      const outcomes = Array.from({ length: SEEDS }, (_, seed) =>
        outcomesOf(model, test, threads, seed),
      ).flat();
      const seen = new Set(outcomes.map((digits) => places.map((place) => digits[place]).join('')));
      expect([...seen].filter((outcome) => !allowed.includes(outcome))).toEqual([]);
      // The longer lists have outcomes too rare to rely on.
      expect(seen.size).toBeGreaterThanOrEqual(allowed.length <= 4 ? allowed.length : 0.75 * allowed.length);
    });
  });
});
