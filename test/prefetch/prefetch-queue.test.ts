import { expect, it } from 'vitest';
import { PrefetchQueue } from '../../src/prefetch/prefetch-queue.js';
import { FillLevel } from '../../src/prefetch/prefetcher.js';

it("takes back one owner's proposals, and keeps the others in order across the wrap", () => {
  const settings = { prefetchQueue: 4, prefetchLatency: 0, prefetchQueueFilter: false };
  const queue = new PrefetchQueue({ ...settings, prefetchQueueFull: 'drop-oldest' }, { now: 0 });
  for (let line = 0; line < 6; line++) queue.push(line, FillLevel.Here, 10 * line, line % 2, { pc: 0 });
  expect(queue.removeAllOf(0)).toBe(2);
  const left = [];
  for (; queue.length > 0; queue.pop()) left.push([queue.lines[queue.head], queue.metadata[queue.head]]);
  expect(left.flat()).toEqual([3, 30, 5, 50]);
});
