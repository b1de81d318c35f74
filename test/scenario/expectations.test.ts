import { describe, expect, it } from 'vitest';
import { compileScenario } from '../../src/scenario/compiler/compile.js';
import { checkExpectations } from '../../src/scenario/expectations.js';
import type { Expectation, MemoryExpectation, StatisticExpectation } from '../../src/scenario/program.js';
import * as p from './compiler/programs.js';

const fields = [
  { name: 'level', offset: 0, bytes: 2, signed: true },
  { name: 'flags', offset: 2, bytes: 2, signed: false },
];
const variables = [p.words('counter', 0, 1), { ...p.words('slots', 8, 3), stride: 4, fields }];
// counter is 7; the levels are 1, -2 and 5, and all flags are 65535.
const memory = new Uint8Array(Int16Array.of(7, 0, 0, 0, 1, -1, -2, -1, 5, -1).buffer);
const stats = { cycles: 100, 'core0.l1d.misses': 10, 'core1.l1d.misses': 30, 'core1.l2.misses': 5 };

function check(...expectations: Expectation[]) {
  const program = p.programOf([p.routine('body', 0, [])], { variables, expectations });
  const compiled = compileScenario(program);
  const read = (address, length) =>
    memory.subarray(address - compiled.variables[0].address).subarray(0, length);
  return checkExpectations(program, compiled, read, stats);
}
const inMemory = (given: Partial<MemoryExpectation>): Expectation => ({
  kind: 'memory',
  location: p.at(4),
  memory: { variable: 1, field: 0, first: 0, count: 3, sum: false, ...given },
});
const inStatistics = (statistic: StatisticExpectation): Expectation => ({
  kind: 'statistic',
  location: p.at(5),
  statistic,
});

describe('expectations', () => {
  it('that hold give no message', () => {
    const holding = [
      inMemory({ variable: 0, count: 1, min: 7n, max: 7n }),
      inMemory({ min: -2n, max: 5n }),
      inMemory({ field: 1, min: 65535n }),
      inMemory({ sum: true, first: 1, count: 2, min: 3n, max: 3n }),
      inStatistics({ name: 'core*.l1d.misses', min: 40, max: 40 }),
      inStatistics({ name: 'c*.l*.misses', min: 0.45, max: 0.45, relativeTo: 'cycles' }),
    ];
    expect(check(...holding)).toEqual([]);
  });

  it.each([
    [{ variable: 0, count: 1, min: 8n, max: 8n }, 'counter to be 8, but it is 7'],
    [{ min: 0n }, 'slots[1].level to be at least 0, but it is -2'],
    [
      { field: 1, first: 1, count: 2, max: 0n },
      'slots[1].flags to be at most 0, but it is 65535 (2 of 2 elements are wrong)',
    ],
    [{ sum: true, min: 5n, max: 9n }, 'the sum of slots.level to be from 5 to 9, but it is 4'],
    [{ sum: true, count: 2, min: 0n }, 'the sum of slots[0..1].level to be at least 0, but it is -1'],
  ])('on memory name the element and both values: %#', (given, text) => {
    expect(check(inMemory(given))).toEqual([`test.ts:4: expected ${text}`]);
  });

  it.each([
    [{ name: 'core*.l1d.misses', max: 0 }, 'expected core*.l1d.misses to be at most 0, but it is 40'],
    [
      { name: 'cycles', max: 2, relativeTo: 'core1.*' },
      'expected cycles to be at most 2 times core1.* (35), but it is 100',
    ],
    [{ name: 'cylces', min: 1 }, 'this run has no statistic "cylces". Did you mean "cycles"?'],
    [{ name: 'cycles', min: 1, relativeTo: 'dram*' }, 'this run has no statistic "dram*".'],
  ])('on statistics name the figure: %#', (given, text) => {
    expect(check(inStatistics(given))).toEqual([`test.ts:5: ${text}`]);
  });
});
