import { describe, expect, it } from 'vitest';
import { stream } from '../../../src/prefetch/data/stream.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const make = (parameters = {}) => new FakeHost(stream, { degree: 2, distance: 4, ...parameters });
const each = (host, lines, details = {}) => lines.map((line) => host.access(line, details));

describe('training', () => {
  it('confirms with the third miss, and runs ahead until the access leaves the region', () => {
    const issued = [[], [], [103, 104], [105, 106], [107, 108], [109, 110], [111, 112], []];
    expect(each(make(), sequence(100, 8))).toEqual(issued);
  });

  it('follows a descending stream', () => {
    expect(make().play([100, 98, 97, 96])).toEqual([96, 95, 94, 93]);
  });

  it('starts again from a miss that contradicts the direction', () => {
    expect(each(make(), [100, 101, 90, 89, 88])).toEqual([[], [], [], [], [87, 86]]);
  });

  it('takes misses up to 16 lines from the first, within its page', () => {
    expect(make().play([70, 71, 86])).toEqual([87, 88]);
    expect(make().play([70, 71, 87])).toEqual([]);
    expect(make().play([62, 63, 64])).toEqual([]);
  });

  it('trains on misses alone', () => {
    const host = make({ streams: 1 });
    expect(host.play([100, 500, 101, 900, 102, 1300, 100, 101, 102])).toEqual([]);
  });

  it('tracks as many streams as it has entries, and replaces the least recently used', () => {
    const interleaved = [0, 1, 2].flatMap((step) => [64, 128, 192].map((first) => first + step));
    expect(make({ streams: 3 }).play(interleaved)).toEqual([67, 68, 131, 132, 195, 196]);
    expect(make({ streams: 2 }).play(interleaved)).toEqual([]);
  });

  it('keeps the streams of different cores apart', () => {
    const host = make();
    expect([0, 1, 0].flatMap((core, step) => host.access(100 + step, { core }))).toEqual([]);
  });
});

describe('running ahead', () => {
  it.each([
    [1, 4],
    [2, 16],
    [4, 32],
    [8, 128],
  ])('at degree %d covers a long stream and leads by about %d at most', (degree, distance) => {
    const host = make({ stopAtPage: false });
    host.prefetcher.setAggressiveness({ degree, distance });
    const leads = sequence(0, 600).map((line) => Math.max(line, ...host.access(line)) - line);
    expect(host.missed).toEqual([0, 1, 2]);
    expect(Math.max(...leads)).toBe(degree === 1 ? 1 : distance + degree);
  });

  it('ends at the edge of the page, and must train again in the next', () => {
    const host = make({ distance: 64 });
    host.play(sequence(0, 128));
    expect(host.missed).toEqual([0, 1, 2, 64, 65, 66]);
    expect(Math.max(...host.issued)).toBe(127);
  });

  it('is silent at degree 0, and resumes afterwards', () => {
    const host = make();
    host.prefetcher.setAggressiveness({ degree: 0, distance: 4 });
    expect(host.play(sequence(0, 6))).toEqual([]);
    host.prefetcher.setAggressiveness({ degree: 1, distance: 4 });
    expect(host.play(sequence(6, 3))).toEqual([9]);
  });
});

it('stores a line, a span, a state and a rank for each stream', () => {
  expect(make({ streams: 64 }).storageBits).toBe(64 * (42 + 7 + 3 + 6));
});
