import { expect, it } from 'vitest';
import { Statistics } from '../../src/kernel/statistics.js';

it('flattens live counters and sums groups that share a prefix', () => {
  const statistics = new Statistics();
  const bank = statistics.add('llc', { misses: 1, prefetch: { late: 2 } });
  statistics.add('llc', { misses: 10, prefetch: { late: 20 } });
  bank.misses++;
  expect(statistics.read()).toEqual({ 'llc.misses': 12, 'llc.prefetch.late': 22 });
});

it('selects groups by whole name parts', () => {
  const statistics = new Statistics();
  for (const prefix of ['core1', 'core1.l2', 'core10']) statistics.add(prefix, { count: 1 });
  expect(Object.keys(statistics.read('core1'))).toEqual(['core1.count', 'core1.l2.count']);
});

it('leaves what a lazy owner counted before a reset out of the measured region', () => {
  const statistics = new Statistics();
  const counters = { idle: { cycles: 0 } };
  const atReset = [];
  let [now, settledAt] = [100, 0];
  statistics.add('core', counters, {
    settleCounters() {
      counters.idle.cycles += now - settledAt;
      settledAt = now;
    },
    countersReset: () => atReset.push(counters.idle.cycles),
  });
  statistics.reset();
  now = 130;
  expect(statistics.read()).toEqual({ 'core.idle.cycles': 30 });
  expect(atReset).toEqual([0]);
});
