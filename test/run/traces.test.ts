import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { formatReport } from '../../src/analysis/report.js';
import { Simulation } from '../../src/run/simulation.js';
import { exportPaths } from '../../src/run/observers/trace-export.js';
import { recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { traceBytes } from '../support/trace-writer.js';

const folder = scratchFolder();
afterAll(folder.remove);
const shortRecords = mixedTrace(3000, 1);
const longRecords = mixedTrace(20_000, 2);
const short = folder.write('short.trace', shortRecords);
const long = folder.write('long.trace', longRecords);

describe('a lone trace that wraps', () => {
  it.each([
    [3000, 2000, 0],
    [3000, 2001, 1],
    [3000, 9000, 3],
    [50, 1000, 39],
    [50, 1001, 40],
  ])('of %i records restarts, in a warm-up of 1000 and %i more, %i times', (length, instructions, wraps) => {
    const trace = folder.write(`${length}.trace`, mixedTrace(length));
    for (const mode of [{}, { machine: 'in-order' }, { functional: true }]) {
      const result = simulate(trace, { ...mode, wrap: true, warmup: 1000, instructions });
      expect(result).toMatchObject({ status: 'limit', instructions, stats: { 'core0.trace.wraps': wraps } });
    }
  });

  it('needs a limit and a trace', () => {
    expect(simulate(short, { wrap: true, cycles: 1000 }).status).toBe('limit');
    expect(() => simulate(short, { wrap: true })).toThrow(/never ends/);
    expect(() => simulate('jacobi', { wrap: true, instructions: 5 })).toThrow(/--wrap is for traces/);
    expect(() => simulate('jacobi', { cloudsuite: true })).toThrow(/--cloudsuite is for traces/);
  });
});

it('reads cloudsuite records on request', () => {
  const records = Array.from({ length: 500 }, (_, i) => ({ ip: 0x1000 + 4 * i, loads: [0x8000 + 64 * i] }));
  const wide = folder.write('wide.trace', traceBytes(records, { cloudsuite: true }));
  const narrow = folder.write('narrow.trace', traceBytes(records));
  expect(simulate(wide, { cloudsuite: true }).digest).toBe(simulate(narrow).digest);
});

it('leaves the spare cores of a mix out of the report', () => {
  const result = simulate([short, long], { set: ['cores=16'], instructions: 4000 });
  expect(result).toMatchObject({ instructions: 8000, stats: { 'core15.instructions': 0 } });
  const report = formatReport(result);
  expect(report).toMatch(/14 of 16 cores without a workload,\s1 trace restart\b/);
  expect(report.match(/^\d+ +[\d,]+ /gm)).toEqual([
    expect.stringMatching(/^0 +4,000/),
    expect.stringMatching(/^1 +4,000/),
  ]);
});

it("does not move any core's measured range with the prefetcher", () => {
  const [warmup, instructions] = [1500, 6000];
  const addresses = (bytes) =>
    Array.from({ length: instructions }, (_, i) => bytes.readUInt32LE((64 * (warmup + i)) % bytes.length));
  const cycles = ['none', 'next-line', 'stride'].map((prefetcher) => {
    const request = requestFor([short, long], {
      warmup,
      instructions,
      set: [`l1d.prefetcher=${prefetcher}`],
    });
    const simulation = Simulation.start(request, recordingConsole());
    const { tenants, measurement } = simulation['state'];
    const measured = [[], []];
    // In a cycle, each ring's head passes the instructions that retire.
    while (!simulation.finished) {
      const before = tenants.map((tenant) => [
        measurement.covers(tenant),
        tenant.workload.sources[0].ring.head,
      ]);
      simulation.advance(1);
      before.forEach(([covered, head], core) => {
        const { ring } = tenants[core].workload.sources[0];
        while (covered && head < ring.head) measured[core].push(ring.pc[head++ % ring.pc.length] % 2 ** 32);
      });
    }
    expect(measured).toEqual([addresses(shortRecords), addresses(longRecords)]);
    const { stats } = simulation.result();
    simulation.close();
    expect([stats['core0.instructions'], stats['core1.instructions']]).toEqual([instructions, instructions]);
    return stats['core1.cycles'];
  });
  expect(new Set(cycles).size).toBe(3);
});

describe('an export', () => {
  function exporting(workload, options, name) {
    const simulation = Simulation.start(requestFor(workload, options), recordingConsole(), {
      exportTrace: folder.path(name),
    });
    simulation.advance(Infinity);
    const files = simulation.finishExport();
    const result = simulation.result();
    simulation.close();
    return { ...result, files };
  }

  it('is the same slice of the region whichever way the run gets there', () => {
    const options = { set: ['cores=1'], param: { threads: 1, samples: 300 } };
    const bytesOf = (extra) =>
      readFileSync(exporting('histogram', { ...options, ...extra }, 'one.trace').files[0].path);
    const whole = bytesOf({ functional: true });
    const toRegion = simulate('histogram', {
      ...options,
      functional: true,
      fastForward: 'roi',
    }).fastForwarded;
    const slice = whole.subarray(64 * 1234, 64 * 4234);
    expect(slice.length).toBe(64 * 3000);
    for (const extra of [
      // The out-of-order core retires the marker inside the region.
      { warmup: 1235 },
      { warmup: 1234, machine: 'in-order', fastForward: 'roi' },
      { warmup: 1234, functional: true },
      { warmup: 234, functional: true, fastForward: toRegion + 1000 },
    ]) {
      expect(bytesOf({ ...extra, instructions: 3000 }).equals(slice)).toBe(true);
    }
  });

  it.each([{}, { functional: true }])(
    'has a file for each core that ran, and changes no result, with %o',
    (mode) => {
      const options = { ...mode, param: { threads: 3, samples: 600, bins: 2 }, fastForward: 'roi' };
      const { digest, stats, files } = exporting('histogram', options, 'three.trace.gz');
      expect(digest).toBe(simulate('histogram', options).digest);
      const counts = [0, 1, 2].map((core) => stats[`core${core}.instructions`]);
      const paths = [0, 1, 2].map((core) => folder.path(`three.core${core}.trace.gz`));
      expect(files).toEqual(paths.map((path, core) => ({ path, instructions: counts[core] })));
      expect(paths.map((path) => simulate(path, { functional: true }).instructions)).toEqual(counts);
      expect(existsSync(folder.path('three.core3.trace.gz'))).toBe(false);
    },
  );

  it('puts the core before the extensions', () => {
    const names = ['a', 'a.xz', '605.mcf.champsimtrace.xz', 'v1.2', 'x.y/a'];
    expect(names.map((name) => exportPaths(name, 2)[1])).toEqual([
      'a.core1',
      'a.core1.xz',
      '605.mcf.core1.champsimtrace.xz',
      'v1.2.core1',
      'x.y/a.core1',
    ]);
  });

  it('is refused for a trace, and leaves nothing behind unless it is finished', () => {
    expect(() => exporting(short, {}, 'again.trace')).toThrow(/RISC-V programs alone/);
    const before = readdirSync(folder.path('.'));
    const request = requestFor('load-chain', { functional: true });
    const simulation = Simulation.start(request, recordingConsole(), { exportTrace: folder.path('dropped') });
    simulation.advance(50_000);
    expect(readdirSync(folder.path('.'))).not.toEqual(before);
    expect(() => simulation.save(folder.path('saved'))).toThrow(/cannot be saved/);
    simulation.close();
    expect(readdirSync(folder.path('.'))).toEqual(before);
  });
});
