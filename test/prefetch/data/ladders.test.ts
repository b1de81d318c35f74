import { describe, expect, it } from 'vitest';
import { ampm } from '../../../src/prefetch/data/ampm.js';
import { ghb } from '../../../src/prefetch/data/ghb.js';
import { ipStride } from '../../../src/prefetch/data/ip-stride.js';
import { nextLine } from '../../../src/prefetch/data/next-line.js';
import { sequentialTagged } from '../../../src/prefetch/data/sequential-tagged.js';
import { stream } from '../../../src/prefetch/data/stream.js';
import { stride } from '../../../src/prefetch/data/stride.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const ladderOf = (definition, parameters = {}) => definition.ladder(definition.parameters.parse(parameters));

describe.each([nextLine, stride, ipStride, stream, sequentialTagged, ghb, ampm])('$name', (definition) => {
  function issued(parameters, degree?) {
    const host = new FakeHost(definition, parameters);
    const distance = definition.parameters.parse({}).distance ?? 1;
    if (degree !== undefined) host.prefetcher.setAggressiveness({ degree, distance });
    host.play(sequence(0, 16), 20);
    host.advance(20);
    return host.issued;
  }

  it('is off at degree 0', () => {
    expect(issued({}, 0)).toEqual([]);
  });

  it('works at a throttled degree as at that parameter', () => {
    for (const degree of [1, 7]) expect(issued({}, degree)).toEqual(issued({ degree }));
    expect(issued({}, 7).length).toBeGreaterThan(issued({}, 1).length);
  });
});

it('moves the first line of next-line with the distance', () => {
  const host = new FakeHost(nextLine);
  host.prefetcher.setAggressiveness({ degree: 2, distance: 5 });
  expect(host.access(10)).toEqual([15, 16]);
});

it("has the papers' levels", () => {
  const degrees = (definition) => ladderOf(definition).map(({ degree }) => degree);
  expect(degrees(stream)).toEqual([1, 1, 2, 4, 4]);
  expect(ladderOf(stream).map(({ distance }) => distance)).toEqual([4, 8, 16, 32, 64]);
  expect(degrees(sequentialTagged)).toEqual([0, 1, 4, 8, 16]);
  expect(degrees(ampm)).toEqual([0, 1, 4, 8, 16]);
  expect(degrees(ghb)).toEqual([2, 4, 8, 12, 16]);
});

it('pairs the two lists, and refuses them if their lengths differ', () => {
  expect(ladderOf(stream, { ladderDegrees: [1, 3], ladderDistances: [1, 9] })).toEqual([
    { degree: 1, distance: 1 },
    { degree: 3, distance: 9 },
  ]);
  expect(() => ladderOf(stream, { ladderDegrees: [1, 3] })).toThrow('as many entries as ladderDegrees');
});
