import { expect, it } from 'vitest';
import { SharingClassifier } from '../../../src/analysis/sharing/classifier.js';
import { HotLines } from '../../../src/analysis/sharing/hot-lines.js';

/** One line under MSI, first passed round so that it is followed. Step `n` has PC `n`. */
function classify(steps: [core: number, kind: 'r' | 'w', offset: number, bytes?: number][], lineSize = 64) {
  const classifier = new SharingClassifier(3, lineSize);
  classifier.measuring = true;
  const holders = new Set<number>();
  let owner = -1;
  const access = (core, kind, address, bytes, pc) => {
    const writes = kind === 'w';
    if (writes ? owner !== core : !holders.has(core)) {
      for (const other of holders)
        if (writes && other !== core && holders.delete(other)) classifier.lost(other, 7);
      holders.add(core);
      owner = writes ? core : -1;
      classifier.gained(core, 7, writes, 100);
    }
    classifier.touched({ core, line: 7, address, bytes, pc, writes });
  };
  for (const core of [0, 1, 0]) access(core, 'w', 12 + core, 1, 99);
  steps.forEach(([core, kind, offset, bytes], pc) => access(core, kind, offset, bytes ?? 4, pc));
  access(2, 'w', 15, 1, 99);
  return steps.map((_, pc) => {
    const site = classifier.sites.get(pc);
    return site === undefined ? '-' : site.trueMisses > 0 ? 'true' : 'false';
  });
}

it('classifies two cores that take turns on two words', () => {
  const [x1, x2] = [0, 4];
  // prettier-ignore
  const kinds = classify([
    [0, 'r', x1], [1, 'r', x1],
    [0, 'w', x1], [1, 'r', x2], [0, 'w', x1], [1, 'w', x2], [0, 'r', x2],
  ]);
  expect(kinds.slice(2)).toEqual(['true', 'false', 'false', 'false', 'true']);
});

it('calls a miss true if a later hit reads what is new', () => {
  // prettier-ignore
  expect(classify([[1, 'w', 0], [0, 'r', 4], [0, 'r', 0]])).toEqual(['false', 'true', '-']);
});

it.each([
  [64, 30, 33, 'true'],
  [64, 30, 34, 'false'],
  [256, 200, 203, 'true'],
  [256, 200, 8, 'false'],
])('goes by bytes: line of %i, word written at %i, byte read at %i', (lineSize, written, read, kind) => {
  // prettier-ignore
  expect(classify([[1, 'w', written], [0, 'r', read, 1]], lineSize)[1]).toBe(kind);
});

it('keeps a hot line through a flood of others, in bounded room', () => {
  const lines = new HotLines();
  const historyOf = (line) => lines.histories.get(lines.placeOf(line));
  const invalidate = (line) => {
    const history = historyOf(line) ?? lines.histories.get(lines.admit(line))!;
    history.invalidations++;
    history.heat++;
  };
  for (let line = 1; line <= 50_000; line++) {
    if (line % 100 === 1) invalidate(0);
    invalidate(line);
  }
  expect(historyOf(0)?.invalidations).toBe(500);
  expect(lines.histories.size).toBe(4096);
  expect(lines.filter.reduce((sum, count) => sum + count, 0)).toBe(4096);
});
