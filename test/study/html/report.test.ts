import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findMetric } from '../../../src/analysis/metrics/catalogue.js';
import type { Comparison, Point } from '../../../src/study/comparison.js';
import { linearAxis, storageAxis } from '../../../src/study/html/axis.js';
import { outcomeShares } from '../../../src/study/html/outcomes.js';
import { renderComparison, renderStudy } from '../../../src/study/html/report.js';
import { placeLabels } from '../../../src/study/html/scatter.js';
import { rank } from '../../../src/study/ranking.js';

function point(workload, variant, metrics, rest = {}): Point {
  return { workload, variant, level: 'l2', metrics, stats: {}, digest: null, warnings: [], ...rest };
}

function comparisonOf(points: Point[], kind: 'program' | 'mix' = 'program'): Comparison {
  const columns = ['speedup', 'accuracy', 'coverage', 'traffic', 'storageBits'].map((name) =>
    findMetric(name)!,
  );
  const distinct = (key) => [...new Set(points.map((each) => each[key]))];
  const baseline = points[0].variant;
  return {
    format: 1,
    name: 'trial',
    machine: 'default',
    settings: [],
    notes: [],
    baseline,
    rankedBy: 'speedup',
    columns,
    workloads: distinct('workload').map((name) => ({ name, kind, members: [name] })),
    variants: distinct('variant').map((name) => ({ name, settings: [name] })),
    points,
    ranking: rank(points, baseline, columns[0]),
  };
}

const UNPREFETCHED = { speedup: 1, accuracy: null, coverage: 0, traffic: 1, storageBits: 0 };
const prefetched = (speedup) => ({ speedup, accuracy: 0.5, coverage: 0.25, traffic: 1.5, storageBits: 8192 });
const stats = { 'core0.l2.prefetch.timely': 1, 'core0.l2.prefetch.useless': 1 };
const POINTS = [
  point('a', 'none', UNPREFETCHED),
  point('a', 'stride', prefetched(2), { stats }),
  point('b', 'none', UNPREFETCHED),
  point('b', 'stride', prefetched(0.75), { stats }),
];

const headingsOf = (html) => [...html.matchAll(/<h[23]>(.*?)</g)].map(([, words]) => words);
const panelOf = (html, caption) => html.split(`<figcaption>${caption}</figcaption>`)[1].split('</figure>')[0];

describe('the report of a comparison', () => {
  const html = renderComparison(comparisonOf(POINTS));

  it('has the table and every plot, and refers to nothing outside itself', () => {
    expect(headingsOf(html)).toEqual([
      'Ranked by speedup',
      'Speedup',
      'Trade-offs',
      'Where prefetches ended',
      'Traffic',
    ]);
    expect(html).not.toMatch(/<script|<link|<img|href=|src=|url\(|@import|NaN|Infinity|undefined/);
  });

  it('draws gains and losses from the baseline, on one scale for all workloads', () => {
    const [gain, loss, mean] = ['a', 'b', 'Geometric mean'].map((caption) => {
      const [, x, width, style] = /<rect x="(.*?)" y=".*?" width="(.*?)" height=".*?" class="(.*?)"/.exec(
        panelOf(html, caption),
      )!;
      return { x: Number(x), width: Number(width), style };
    });
    expect([gain.style, loss.style]).toEqual(['better', 'worse']);
    expect(loss.x + loss.width).toBeCloseTo(gain.x, 0);
    expect(loss.width / gain.width).toBeCloseTo(0.25, 2);
    expect(mean.width / gain.width).toBeCloseTo(Math.sqrt(1.5) - 1, 2);
  });

  it('never plots an empty ratio as zero', () => {
    const panel = panelOf(html, 'Accuracy against coverage');
    expect(panel.match(/<circle/g)).toHaveLength(1);
    expect(panel).toContain('Not defined for none.');
    expect(html).toContain('>not defined</td>');
  });

  it('shows a failed run with its cause, and gives its variant no mean', () => {
    const failed = renderComparison(
      comparisonOf([...POINTS.slice(0, 3), point('b', 'stride', {}, { error: 'it crashed' })]),
    );
    expect(failed).toContain('b under stride: it crashed');
    expect(panelOf(failed, 'b')).toContain('>failed<');
    expect(panelOf(failed, 'Geometric mean')).toContain('>not defined<');
  });

  it('adds the speedups of mixes, and leaves out plots that have no figures', () => {
    const mix = comparisonOf([point('m', 'none', { weightedSpeedup: 3, harmonicSpeedup: 0.7 })], 'mix');
    expect(headingsOf(renderComparison(mix)).slice(1)).toEqual([
      'Weighted speedup (WS)',
      'Harmonic speedup (HS)',
    ]);
  });
});

describe('the report of a study', () => {
  const studyOf = (words, experiment) =>
    renderStudy({
      format: 1,
      study: words,
      summary: words,
      paper: { author: words, title: words, year: 2016 },
      quick: false,
      altered: false,
      notes: [words],
      claims: [
        {
          text: words,
          expression: words,
          paper: 1.1,
          ours: [1.2],
          paperText: words,
          oursText: words,
          verdict: 'same direction',
        },
      ],
      experiments: [experiment],
    });

  it('begins with the claims', () => {
    const html = studyOf('words', comparisonOf(POINTS));
    expect(headingsOf(html).slice(0, 2)).toEqual(['Claims', 'Experiment: trial']);
    expect(html).toContain('0 reproduced, 1 same direction, 0 not reproduced.');
  });

  it('escapes all that a user wrote', () => {
    const words = '"><u>&';
    const points = [
      point(words, words, prefetched(2), { stats, warnings: [words] }),
      point(words, 'other', {}, { error: words }),
    ];
    const experiment = {
      ...comparisonOf(points, 'mix'),
      name: words,
      machine: words,
      settings: [words],
      notes: [words],
    };
    const html = studyOf(words, experiment);
    expect(html).not.toContain('<u>');
    expect(html).toContain('<h1>&#34;&#62;&#60;u&#62;&#38;</h1>');
  });
});

describe('the parts of a plot', () => {
  it('keeps every value on its axis, among a few distinct ticks', () => {
    const values = fc.array(
      fc.integer({ min: -1e9, max: 1e9 }).map((value) => value / 1000),
      { minLength: 1 },
    );
    fc.assert(
      fc.property(values, (shown) => {
        const axis = linearAxis(shown, 'number');
        for (const value of shown) expect(Math.abs(axis.place(value) - 0.5)).toBeLessThan(0.50001);
        expect(new Set(axis.ticks.map(({ label }) => label)).size).toBe(axis.ticks.length);
        expect(axis.ticks.length).toBeGreaterThanOrEqual(2);
        expect(axis.ticks.length).toBeLessThanOrEqual(6);
      }),
    );
  });

  it('labels ticks with their units', () => {
    const labels = (axis) => axis.ticks.map(({ label }) => label);
    expect(labels(linearAxis([-0.1, 0.3], 'fraction'))).toEqual(['-10%', '0%', '10%', '20%', '30%']);
    const storage = storageAxis([0, 8 * 300, 8 * 4096]);
    expect(labels(storage)).toEqual(['none', '256 B', '1 KiB', '4 KiB']);
    expect([0, 8 * 1024].map((bits) => storage.place(bits))).toEqual([0, 2 / 3]);
  });

  it('keeps the labels of twenty dots in one corner apart', () => {
    const boxes = placeLabels(
      Array.from({ length: 20 }, (_, index) => ({ name: `prefetcher-${index}`, x: 480, y: 40 })),
    );
    const touching = boxes.filter((a) =>
      boxes.some(
        (b) =>
          a !== b &&
          Math.abs(a.top - b.top) < a.height - 1e-6 &&
          a.left < b.left + b.width &&
          b.left < a.left + a.width,
      ),
    );
    expect(touching).toEqual([]);
  });

  it('sums the outcomes of one level over cores, and counts workloads equally', () => {
    const points = [
      { 'core0.l2.prefetch.timely': 100, 'core11.l2.prefetch.late': 300, 'core0.l1d.prefetch.useless': 999 },
      { 'core0.l2.prefetch.useless': 1, 'llc.prefetch.timely': 999 },
      {},
    ].map((counts) => point('a', 'v', {}, { stats: counts }));
    expect(outcomeShares(points)).toEqual([0.125, 0.375, 0.5, 0, 0]);
  });
});
