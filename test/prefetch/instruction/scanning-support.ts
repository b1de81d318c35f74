import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { Origin } from '../../../src/ports/message.js';
import { TestCache } from '../../../src/prefetch/testing.js';

export const LINE = 32;
export const call = (word: number) => ({ branch: BranchKind.DirectCall, target: 4 * word });
export const branch = (word: number) => ({ branch: BranchKind.Conditional, target: 4 * word });
export const RETURN = { branch: BranchKind.Return };

/** An L1I of 8-word lines over `code`, which is by word, beside an L1D that notes the addresses asked of it. */
export function bench(definition, parameters = {}, code = {}, facts = {}) {
  const asked: number[] = [];
  // Lines of one byte keep the predicted addresses whole.
  const l1d = { translate: (address) => address, prefetch: (address) => asked.push(address) };
  const cache = new TestCache(definition, parameters, {
    level: 'l1i',
    lineSize: LINE,
    latency: 10,
    pcShift: 1,
    l1d,
    code: new Map(Object.entries(code).map(([word, instruction]) => [4 * Number(word), instruction])),
    ...facts,
  });
  const askedDuring = (action: () => void) => {
    asked.length = 0;
    action();
    return [...asked];
  };
  const execute = (pc: number, address: number, origin = Origin.Load) =>
    askedDuring(() => cache.prefetcher.onDataAccess({ pc, line: address, virtualAddress: address, origin }));
  const fetchAt = (word: number) => cache.accessByte(4 * word, { origin: Origin.Fetch });
  return { cache, asked, askedDuring, execute, fetchAt, counters: cache.prefetcher.counters };
}
