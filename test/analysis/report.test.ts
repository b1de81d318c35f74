import { expect, it } from 'vitest';
import { compact } from '../../src/analysis/report-text.js';
import { formatReport } from '../../src/analysis/report.js';

const BUCKETS = 'useful frontEnd branch execute l1 l2 llc memory coherence translation synchronisation idle';

function run(cores, scale = 1, fields = {}) {
  const stats = { 'coherence.invalidations': 7 * scale, 'dram.reads': 8 * scale, 'dram.writes': 9 * scale };
  const cache = (name, counts) =>
    Object.entries(counts).forEach(([key, n]) => (stats[`${name}.${key}`] = n * scale));
  for (let n = 0; n < cores; n++) {
    cache(`core${n}`, { instructions: 10_000 * (n + 1), cycles: 12_000 });
    for (const bucket of BUCKETS.split(' ')) cache(`core${n}.stack`, { [bucket]: 1000 });
    cache(`core${n}.l1i`, { accesses: 0, misses: 0 });
    cache(`core${n}.l1d`, { accesses: 3000, misses: 300 });
    cache(`core${n}.l2`, { accesses: 300, misses: 150 });
    cache(`core${n}.l2.prefetch`, { issued: 100, timely: 50, late: 10 });
  }
  cache('llc', { accesses: 150, misses: 15 });
  const instructions = 5000 * cores * (cores + 1) * scale;
  const host = { cpuSeconds: 2, simulatedInstructions: 5e6 };
  const outcome = {
    status: 'completed',
    exitCode: 0,
    workloads: ['a'],
    functional: false,
    fastForwarded: 0,
    machine: { cores },
    digest: 'f'.repeat(64),
  };
  return { ...outcome, cycles: 12_000 * scale, instructions, stats, host, ...fields };
}

it('derives its figures from the statistics', () => {
  const report = formatReport(run(2));
  expect(report).toContain('12,000 cycles, 30,000 instructions, IPC 2.50, host 2.50M instructions/s');
  expect(report).toMatch(/^1 +20,000 +12,000 +1\.67 +0\.00 +15\.00$/m);
  expect(report).toMatch(/^L1I +0 +0 +- +0\.00 +0 +- +-$/m);
  expect(report).toMatch(/^L2 +600 +300 +50\.0% +10\.00 +200 +60\.0% +28\.6%$/m);
  expect(report).toContain('synchronisation 8.3%');
  expect(report).toContain('7 invalidations; DRAM: 8 reads, 9 writes');
});

it.each([1, 8, 9, 64])('fits a screen with %i cores, huge counts and long names', (cores) => {
  const fields = {
    workloads: Array(cores).fill('x'.repeat(200)),
    fastForwarded: 1e13,
    machine: { cores: 64 },
  };
  const lines = formatReport(run(cores, 1e7, fields)).split('\n');
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(100);
});

it('summarises many cores by their spread', () => {
  expect(formatReport(run(64))).toMatch(/^sum of 64 .*\n0 \(lowest\) .*\n32 \(median\) .*\n63 \(highest\) /m);
});

it('shows only instruction counts for a functional run', () => {
  const report = formatReport(run(2, 1, { functional: true }));
  expect(report).toMatch(/^1 +20,000$/m);
  expect(report).not.toMatch(/cycles|IPC|L1D/);
});

it('shows empty ratios as a dash, and escapes control characters', () => {
  const report = formatReport(run(1, 0, { workloads: ['\x1b[2Ja\nb\u202e'] }));
  expect(report).toContain('\\x1b[2Ja\\x0ab\\u202e: completed');
  expect(report).toContain('IPC -');
  expect(report).not.toMatch(/NaN|Infinity/);
});

it('rounds counts to three figures', () => {
  expect([999, 1234, 99_990, 999_999, 2.5e9].map(compact)).toEqual([
    '999',
    '1.23k',
    '100k',
    '1.00M',
    '2.50B',
  ]);
});
