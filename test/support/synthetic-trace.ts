import { Random } from '../../src/kernel/random.js';
import { branches, FLAGS, traceBytes, type TraceRecord } from './trace-writer.js';

/** `count` records from a loop body, closed by a jump. */
export function loopTrace(count: number, body: (round: number) => Omit<TraceRecord, 'ip'>[]) {
  const records: TraceRecord[] = [];
  for (let round = 0; records.length < count; round++) {
    [...body(round), branches.directJump].forEach((record, i) =>
      records.push({ ...record, ip: 0x40_0000 + 4 * i }),
    );
  }
  return traceBytes(records.slice(0, count));
}

/** A program of many small functions with streams, random accesses and biased branches. */
export function mixedTrace(count: number, seed = 1) {
  const random = new Random(seed, 'trace');
  const records: TraceRecord[] = [];
  const main = 0x40_0000;
  for (let round = 0; records.length < count; round++) {
    const callee = 0x7f00_0010_0000 + 0x540 * random.below(random.below(4) === 0 ? 600 : 12);
    const taken = random.below(4) === 0;
    const scattered = 0x2000_0000 + 8 * random.below(random.below(2) === 0 ? 1 << 19 : 1 << 12);
    records.push(
      { ip: main, ...branches.indirectCall, stores: [0x7ffe_0000] },
      { ip: callee, destinations: [3], sources: [4], loads: [0x1000_0000 + 24 * round] },
      { ip: callee + 4, destinations: [5], sources: [3], loads: [scattered] },
      { ip: callee + 8, destinations: [4], sources: [4] },
      { ip: callee + 12, sources: [3, 4], stores: [0x3000_0000 + 40 * round] },
      { ip: callee + 16, destinations: [FLAGS], sources: [round % 8 === 0 ? 5 : 4] },
      { ip: callee + 20, ...branches.conditional, taken },
      ...(taken ? [] : [{ ip: callee + 24, destinations: [7], sources: [5, 7], stores: [scattered] }]),
      { ip: callee + 28, ...branches.return, loads: [0x7ffe_0000] },
      { ip: main + 4, ...branches.directJump },
    );
  }
  return traceBytes(records.slice(0, count));
}

/**
 * A path of nested direct calls over about 300 lines, repeated about every 1,200 records. Functions run straight
 * through several lines and jump over cold ones. Their branches are biased, and some calls are made only now and then.
 */
export function callTrace(count: number, seed = 1) {
  const random = new Random(seed, 'calls');
  const [main, line, depthLimit] = [0x40_0000, 64, 3];
  let free = main + 0x1000;
  const define = (depth: number) => {
    const blocks = Array.from({ length: 3 + random.below(5) }, () => {
      const start = free;
      free += line * (random.below(4) === 0 ? 2 + random.below(2) : 1);
      return { start, next: free, callee: null, optional: random.below(6) === 0 };
    });
    const exit = free;
    free += line * (1 + random.below(12));
    if (depth < depthLimit) for (const block of [blocks[0], blocks[2]]) block.callee = define(depth + 1);
    return { blocks, exit };
  };
  const roots = Array.from({ length: 3 }, () => define(0));

  const records: TraceRecord[] = [];
  const call = (ip: number, { blocks, exit }) => {
    records.push({ ip, ...branches.directCall });
    for (const { start, next, callee, optional } of blocks) {
      const skips = random.below(optional ? 3 : 40) === 0;
      records.push(
        { ip: start, destinations: [FLAGS], loads: [0x1000_0000 + (start & 0x3c0)] },
        { ip: start + 16, ...branches.conditional, taken: skips },
      );
      if (!skips && callee !== null) call(start + 32, callee);
      if (!skips) records.push({ ip: start + 36, destinations: [3], sources: [3] });
      const leaves = next === start + line ? { destinations: [4] } : { ...branches.conditional, taken: true };
      records.push({ ip: start + 60, ...leaves });
    }
    records.push({ ip: exit, ...branches.return });
  };
  while (records.length < count) {
    roots.forEach((root, i) => call(main + 4 * i, root));
    records.push({ ip: main + 4 * roots.length, ...branches.directJump });
  }
  return traceBytes(records.slice(0, count));
}
