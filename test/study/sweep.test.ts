import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findWorkload } from '../../src/cli/find-workload.js';
import { jsonPieces } from '../../src/cli/batch/json-pieces.js';
import { Plugins } from '../../src/run/plugins/plugins.js';
import { metricNamed } from '../../src/study/compare.js';
import { planExperiment } from '../../src/study/plan.js';
import { readStudy } from '../../src/study/study-file.js';
import { paretoFront } from '../../src/study/sweep/pareto.js';
import { WorkloadList } from '../../src/study/workload-list.js';
import { eventually, sandbox } from '../cli/harness.js';
import { mixedTrace } from '../support/synthetic-trace.js';

const { fetchline, start, path, readJson } = sandbox();
writeFileSync(path('a.trace'), mixedTrace(3000));

function write(sweep: string, rest = '') {
  writeFileSync(path('s.yaml'), `format: 1\nworkloads: [a.trace]\nsweep: ${sweep}\n${rest}`);
  return path('s.yaml');
}

async function plan(sweep: string, rest = '') {
  const [{ full }] = readStudy(write(sweep, rest)).experiments;
  const planned = await planExperiment(full, new WorkloadList(findWorkload), new Plugins());
  return { ...planned, names: planned.experiment.variants.map(({ name }) => name) };
}

describe('a grid', () => {
  it('gives every combination of lists, ranges and stacks', async () => {
    const { names, machines } = await plan(
      '{ grid: { l2: { size: 64KiB..200KiB times 2, prefetcher: [none, stride+next-line, [next-line, stream]] } } }',
    );
    expect(names).toEqual(
      ['64KiB', '128KiB'].flatMap((size) =>
        ['prefetcher=none', 'stride+next-line', 'next-line+stream'].map((pick) => `l2.size=${size} ${pick}`),
      ),
    );
    expect(machines.of(names[4]).l2).toMatchObject({
      size: 128 * 1024,
      prefetcher: [{ name: 'stride' }, { name: 'next-line' }],
    });
    expect(machines.storageOf(names[0])).toBe(64 * 1024 * 8);
  });

  it('joins several grids, and keeps names apart', async () => {
    const { names } = await plan(
      '{ grid: [{ l2.prefetcher: best-offset, l2.prefetcher.fixedOffset: -1..1 by 2 }, { l2.prefetcher: stride }] }',
      'variants: { stride: { l1d.prefetcher: stride } }',
    );
    expect(names).toEqual([
      'stride',
      'best-offset fixedOffset=-1',
      'best-offset fixedOffset=1',
      'stride (swept)',
    ]);
  });

  it('leaves out and counts what is impossible or over the budget', async () => {
    const { names, sweepCounts, leftOut } = await plan(
      '{ budget: 128KiB, grid: { l2.size: [64KiB, 128KiB, 256KiB], l2.ways: [3, 4] } }',
    );
    expect(names).toEqual(['l2.size=64KiB l2.ways=4', 'l2.size=128KiB l2.ways=4']);
    expect(sweepCounts).toEqual({ combinations: 6, examined: 6, kept: 2, overBudget: 1, impossible: 3 });
    expect(leftOut.join('\n')).toMatch(/Impossible \(1\): .*3 ways/);
  });

  it.each([
    ['{ grid: { l2.wayz: [2, 4] } }', /no combination .*s\.yaml:3: .*l2\.ways/],
    ['{ budget: 1B, grid: { l2.size: [64KiB] } }', /smallest needs 64.00 KiB/],
    ['{ budget: lots, grid: { l2.ways: [2] } }', /expected a size/],
    ['{ grid: { l2.ways: [] } }', /at least one value/],
    ['{ grid: { l2.ways: "2, 4" } }', /write \[2, 4\]/],
    ['{ grid: { l2.ways: 8..1 } }', /rising range/],
    ['{ grid: { l2.ways: 0..8 times 2 } }', /rising range/],
    ['{ grid: { l2.ways: 1..999999999999 } }', /at most 50,000 values/],
    ['{ grid: { l2.ways: 1..100, l2.mshrs: 1..100 } }', /10,000 combinations, and the limit is 5,000/],
    ['{ sample: 5001, grid: { l2.ways: [2] } }', /at most 5,000/],
    ['{ seed: 2, grid: { l2.ways: [2] } }', /add "sample: N"/],
    ['{ sample: 2 }', /"grid" is missing/],
  ])('refuses %s', (sweep, message) => expect(plan(sweep)).rejects.toThrow(message));
});

describe('a sample', () => {
  const huge = 'grid: { l2.latency: 1..60, l2.mshrs: 1..64, llc.latency: 1..99, l2.ways: [3, 4, 8] }';

  it('is seeded, fills its count with possible variants, and grows without changing', async () => {
    const small = await plan(`{ sample: 6, ${huge} }`);
    const large = await plan(`{ sample: 20, ${huge} }`);
    expect(new Set(large.names).size).toBe(20);
    expect(large.sweepCounts?.impossible).toBeGreaterThan(0);
    expect(large.names.slice(0, 6)).toEqual(small.names);
    expect((await plan(`{ sample: 6, seed: 2, ${huge} }`)).names).not.toEqual(small.names);
  });

  it('draws each combination once, and says when they run out', async () => {
    const { names, leftOut } = await plan('{ sample: 50, grid: { l2.mshrs: 1..12 } }');
    expect(names.toSorted()).toEqual((await plan('{ grid: { l2.mshrs: 1..12 } }')).names.toSorted());
    expect(leftOut.join()).toContain('fewer than the sample of 50');
  });
});

it('finds the front: nothing beats a member, and a member beats everything else', () => {
  const objectives = ['speedup', 'storageBits', 'traffic'].map(metricNamed);
  const figure = fc.integer({ min: 0, max: 4 });
  const beats = ({ summary: a }, { summary: b }) =>
    a.speedup >= b.speedup &&
    a.storageBits <= b.storageBits &&
    a.traffic <= b.traffic &&
    JSON.stringify(a) !== JSON.stringify(b);
  const property = fc.property(
    fc.array(fc.record({ speedup: figure, storageBits: figure, traffic: figure }), { maxLength: 25 }),
    (summaries) => {
      const all = summaries.map((summary) => ({ summary }));
      const failed = { summary: { speedup: null, storageBits: 0, traffic: null } };
      const front = all.length === 0 ? [] : paretoFront([failed, ...all] as never, objectives);
      expect(front).not.toContain(failed);
      for (const each of all) {
        const rivals = front.includes(each as never) ? all : front;
        expect(rivals.some((other) => beats(other, each))).toBe(!front.includes(each as never));
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

it('writes JSON in pieces as it would at once', () => {
  const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 6 })), (data) => {
    const withGap = { ...data, absent: undefined };
    expect([...jsonPieces(withGap)].join('')).toBe(`${JSON.stringify(withGap, null, 2)}\n`);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

describe('running a sweep', () => {
  it('goes on after a failure, and shows one front in every report', async () => {
    writeFileSync(
      path('mine.ts'),
      `import { definePrefetcher } from 'fetchline/prefetcher';
       export default definePrefetcher({ name: 'mine', summary: 'Fails', levels: ['l2'],
         storageBits: () => 8, create: () => ({ onAccess() { throw new Error('oops'); } }) });`,
    );
    write(
      '{ grid: [{ l2.prefetcher: [mine, next-line] }, { l2.prefetcher: stride, l2.prefetcher.sets: [64, 4096] }] }',
      'variants: { "=1+1": { l2.prefetcher: stream } }',
    );
    const { status, stdout, stderr } = await fetchline(
      ...'study s.yaml --plugin mine.ts --jobs 1 --json o.json --csv o.csv --html o.html'.split(' '),
    );
    expect(status).toBe(1);
    expect(stderr).toMatch(/failed: a.trace under mine: .*oops/);
    const [{ sweep, ranking }] = readJson('o.json').experiments;
    expect(ranking.filter(({ rank }) => rank !== null)).toHaveLength(5);
    expect(sweep.front).toContain('none');
    expect(sweep.front).not.toContain('mine');
    expect(sweep.front).not.toContain('stride sets=4096');

    const table = stdout.split('Pareto front')[1].split('\n\n')[0].split('\n').slice(2);
    expect(table.map((line) => line.trim().split(/ {2,}/)[1])).toEqual(sweep.front);
    const [header, ...rows] = readFileSync(path('o.csv'), 'utf8')
      .trim()
      .split('\r\n')
      .map((row) => row.split(','));
    const marked = rows.filter((row) => row[header.indexOf('pareto')] === 'true').map((row) => row[2]);
    expect(marked.toSorted()).toEqual(sweep.front.map((name) => name.replace(/^=/, "'=")).toSorted());
    expect(rows.map((row) => row[2])).toContain("'=1+1");
    expect(rows.at(-1)?.[header.indexOf('l2.prefetcher.sets')]).toBe('4096');
    const html = readFileSync(path('o.html'), 'utf8');
    expect(html.match(/class="dot"/g)).toHaveLength(2 * sweep.front.length);
    expect(html.match(/class="minor"/g)).toHaveLength(2 * (5 - sweep.front.length));
  });

  it('resumes where it was killed', async () => {
    write('{ grid: { l2.latency: 21..50 } }');
    const kept = () =>
      existsSync(path('cache/results'))
        ? readdirSync(path('cache/results')).filter((name) => name.endsWith('.gz')).length
        : 0;
    const before = kept();
    const first = start('study', 's.yaml', '--jobs', '1', '--seed', '9');
    await eventually(() => expect(kept()).toBeGreaterThan(before + 2));
    first.child.kill('SIGKILL');
    await first.done;
    const done = kept() - before;
    const { stderr } = await fetchline('study', 's.yaml', '--jobs', '1', '--seed', '9');
    expect(stderr).toContain(`${31 - done} simulated, ${done} from the cache`);
  });
});
