import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readStudy } from '../../src/study/study-file.js';
import { sandbox } from '../cli/harness.js';
import { loopTrace, mixedTrace } from '../support/synthetic-trace.js';

const { fetchline, path } = sandbox();
const FILES = '{ weights: p.weights, simpoints: p.simpoints, traces: p-*.trace }';

function write(workloads: string, files = {}) {
  for (const [name, text] of Object.entries(files)) writeFileSync(path(name), text as string);
  writeFileSync(
    path('s.yaml'),
    `format: 1\nvariants: { next: { l2.prefetcher: next-line } }\nworkloads: [${workloads}]`,
  );
  return path('s.yaml');
}

const slicesOf = (file: string) =>
  readStudy(file).experiments[0].full.workloads[0].slices?.map(({ text, weight }) => [text, weight]);

it('weights CPI and MPKI, whatever the lengths of the traces', async () => {
  writeFileSync(path('slow'), mixedTrace(2000));
  writeFileSync(
    path('fast'),
    loopTrace(9000, () => [{ destinations: [3] }, { destinations: [4] }]),
  );
  write('slow, fast, whole: { weights: { slow: 1, fast: 3 } }');
  const { stdout } = await fetchline('study', 's.yaml', '--jobs', '1', '--json', '-');
  const [{ points, notes }] = JSON.parse(stdout).experiments;
  const point = (workload, variant) =>
    points.find((each) => each.workload === workload && each.variant === variant);
  const weighted = (variant, figureOf) =>
    0.25 * figureOf(point('slow', variant).metrics) + 0.75 * figureOf(point('fast', variant).metrics);
  const cpi = (variant) => weighted(variant, ({ ipc }) => 1 / ipc);
  const { metrics, slices } = point('whole', 'next');
  expect(metrics.ipc).toBeCloseTo(1 / cpi('next'), 9);
  expect(weighted('next', ({ ipc }) => ipc) / metrics.ipc).toBeGreaterThan(2);
  expect(metrics.speedup).toBeCloseTo(cpi('none') / cpi('next'), 9);
  expect(metrics.mpki).toBeCloseTo(
    weighted('next', ({ mpki }) => mpki),
    9,
  );
  expect(metrics.traffic).toBeCloseTo(
    weighted('next', ({ bpki }) => bpki) / weighted('none', ({ bpki }) => bpki),
    9,
  );
  expect(slices.map(({ digest }) => digest)).toEqual(
    ['slow', 'fast'].map((name) => point(name, 'next').digest),
  );
  expect(notes).toContain('The weights of whole add up to 4, and were scaled to 1.');
});

it("reads SimPoint's files by cluster, and files of one column by line", () => {
  const expected = [
    ['p-184.trace', 0.25],
    ['p-7.trace', 0.75],
  ];
  const labelled = { 'p.simpoints': '184 0\n7 2\n', 'p.weights': '\uFEFF7.5e-1 2\r\n\r\n0.25\t0\r\n' };
  expect(slicesOf(write(`p: ${FILES}`, labelled))).toEqual(expected);
  expect(slicesOf(write(`p: ${FILES}`, { 'p.simpoints': '184\n7', 'p.weights': '0.25\n0.75' }))).toEqual(
    expected,
  );
});

it.each([
  [FILES, '1 0\n', /1 weights, but p.simpoints has 2/],
  [FILES, '0.5 0\n0.5 5\n', /p.simpoints:2: p.weights has no cluster 1/],
  [FILES, '0.5 0\n0,5 1\n', /p.weights:2: expected a weight/],
  [FILES.replace('*', '1'), '', /put \* where/],
  ['{ weights: p.weights }', '', /"simpoints" is missing/],
  ['{ weights: { a: -1 } }', '', /expected a weight/],
  ['{ weights: { a: 0 } }', '', /at least one weight above 0/],
])('refuses %s with %j', (entry, weights, message) => {
  const file = write(`p: ${entry}`, { 'p.simpoints': '3 0\n4 1\n', 'p.weights': weights });
  expect(() => readStudy(file)).toThrow(message);
});
