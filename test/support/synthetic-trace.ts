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
