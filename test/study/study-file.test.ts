import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { findWorkload } from '../../src/cli/find-workload.js';
import { Plugins } from '../../src/run/plugins/plugins.js';
import { planExperiment } from '../../src/study/plan.js';
import { chooseExperiments } from '../../src/study/study.js';
import { readStudy } from '../../src/study/study-file.js';
import { WorkloadList } from '../../src/study/workload-list.js';

const STUDY = `format: 1
summary: An example
paper: { author: Pierre Michaud, title: Best-Offset Hardware Prefetching, year: 2016 }
warmup: 1k
instructions: 1M
set: { l2: { ways: 4 } }
variants:
  stacked: { l2.prefetcher: [stride, next-line] }
  small: { l2.prefetcher: stride, l2.prefetchQueue: 4 }
experiments:
  lone:
    workloads: [cache-kernels]
  mixes:
    cycles: 5k
    workloads:
      - pair: 2*triad+particles:seed=2
quick: { warmup: 0, variants: [small] }
claims:
  - text: Stacking helps
    ratio: speedup[mixes/stacked]
    paper: 1.1
`;

const folder = mkdtempSync(join(tmpdir(), 'fetchline-study-'));
const path = join(folder, 'example.yaml');
afterAll(() => rmSync(folder, { recursive: true }));

function read(content: string | Buffer) {
  writeFileSync(path, content);
  return readStudy(path);
}

const UNCHANGED = { quick: false, only: [], workloads: [], settings: [], variants: [] };
const plansOf = (content: string, changes = {}) =>
  Promise.all(
    chooseExperiments(read(content), { ...UNCHANGED, ...changes }).map((experiment) =>
      planExperiment(experiment, new WorkloadList(findWorkload), new Plugins()),
    ),
  );

describe('a study file', () => {
  it.each([
    ['a BOM and CRLF', `\uFEFF${STUDY.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${STUDY}`, 'utf16le')],
    ['capitals', STUDY.replace(/^\w+:/gm, (key) => key.toUpperCase())],
    ['no-break spaces', STUDY.replaceAll(' ', '\u00a0')],
  ])('reads the same with %s', (_, content) => expect(read(content)).toEqual(read(STUDY)));

  it.each([
    ['format: 1', 'format: 2', /:1: format 2 needs a later/],
    ['warmup: 1k', 'warmupp: 1k', /:4: .*warmup/],
    ['instructions: 1M', 'instructions: lots', /:5: expected a whole number/],
    ['ways: 4', 'wyas: 4', /:6: .*did you mean l2.ways/],
    ['prefetcher: stride,', 'prefetcher: strid,', /:9: .*stride/],
    ['cache-kernels', 'traid', /:12: .*did you mean triad/],
    ['seed=2', 'sed=2', /:16: .*no parameter "sed"/],
    ['mixes/stacked', 'mixes/stack', /:19: mixes has no variant "stack"; use one of stacked, small/],
    ['speedup[mixes/stacked]', '1.1', /:19: this claim names no result/],
    ['paper: 1.1', 'paper: 10%', /:21: a ratio is no percentage/],
    ['paper: 1.1', 'paper: 1', /:21: .*no direction/],
    ['paper: 1.1', 'tolerance: 1', /:21: .*tolerance/],
  ])('with %s as %s names the line', (right, wrong, message) =>
    expect((async () => plansOf(STUDY.replace(right, wrong)))()).rejects.toThrow(message),
  );
});

describe('a plan', () => {
  it('expands groups and mixes, and shares the references', async () => {
    const [lone, { workloads, points }] = await plansOf(STUDY);
    expect(lone.workloads.map(({ name }) => name)).toEqual(['knapsack', 'anneal']);
    expect(workloads).toMatchObject([{ name: 'pair', members: ['triad', 'triad', 'particles:seed=2'] }]);
    const [none, stacked, small] = points.map(({ parts, ...point }) => ({ ...point, ...parts[0] }));
    expect(stacked.run).toMatchObject({
      measuredCycles: 5000,
      request: { warmup: 1000, instructions: null, machine: { cores: 3, l2: { ways: 4 } } },
    });
    expect(
      stacked.run.request.workloads.map(({ guestArguments }) => guestArguments?.includes('seed=2')),
    ).toEqual([false, false, true]);
    expect([stacked.unprefetched, small.unprefetched, small.baseline]).toEqual([
      none.run,
      none.run,
      none.run,
    ]);
    expect(small.alone.map((job) => job?.request.machine)).toEqual(Array(3).fill(none.run.request.machine));
  });

  it('measures coverage against a cache of the same size', async () => {
    const [{ points }] = await plansOf(STUDY.replace('l2.prefetchQueue: 4', 'l2.size: 64KiB'));
    expect(points[2].parts[0].unprefetched.request.machine.l2).toMatchObject({ size: 65536, prefetcher: [] });
  });

  it('runs none for a claim that names it, whatever the baseline', async () => {
    const study = STUDY.replace('warmup: 1k', 'baseline: small').replace('mixes/stacked', 'mixes/none');
    expect((await plansOf(study)).map(({ points }) => points[0].variant)).toEqual(['stacked', 'none']);
  });

  it('follows the quick form', async () => {
    const [{ points }] = await plansOf(STUDY, { quick: true });
    expect(points.slice(0, 2)).toMatchObject([
      { variant: 'none' },
      { variant: 'small', parts: [{ run: { request: { warmup: 0 } } }] },
    ]);
  });

  it("gives the user's mixes to the experiments on mixes", async () => {
    const plans = await plansOf(STUDY, { workloads: [{ text: 'bfs+spmv', where: '', folder }] });
    expect(plans.map(({ experiment, workloads }) => [experiment.name, workloads[0].name])).toEqual([
      ['mixes', 'bfs+spmv'],
    ]);
  });
});
