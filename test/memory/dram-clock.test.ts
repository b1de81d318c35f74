import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DramClock } from '../../src/memory/dram-clock.js';

it('converts cycles exactly up to 10^14', () => {
  const rate = fc.integer({ min: 500, max: 10_000 });
  fc.assert(
    fc.property(rate, rate, fc.bigInt(0n, 10n ** 14n), (coreMHz, dataRate, cycle) => {
      const clock = new DramClock(coreMHz, dataRate);
      const [core, dram] = [BigInt(2 * coreMHz), BigInt(dataRate)];
      expect(clock.dramCycleFrom(Number(cycle))).toBe(Number((cycle * dram + core - 1n) / core));
      expect(clock.coreCycleFrom(Number(cycle))).toBe(Number((cycle * core + dram - 1n) / dram));
      expect(clock.coreCycleOf(Number(cycle))).toBe(Number((cycle * core) / dram));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
