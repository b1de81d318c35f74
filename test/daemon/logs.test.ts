import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Sampler } from '../../src/daemon/process/sampler.js';
import { thinned } from '../../src/daemon/store/checkpoints.js';
import { InputLog } from '../../src/daemon/store/input-log.js';
import { OutputLog } from '../../src/daemon/store/output-log.js';
import { RunFolder } from '../../src/daemon/store/run-folder.js';
import { SampleLog } from '../../src/daemon/store/sample-log.js';
import { temporaryFolder } from './harness.js';

function contents(log) {
  let text = '';
  for (let piece = log.read(log.find(0)); piece !== null; piece = log.read(piece.next))
    text += piece.output.data;
  return text;
}

it('holds a beginning of the output through repeats, cuts and torn writes', () => {
  const text = Array.from({ length: 600 }, (_, n) => n).join();
  const folder = temporaryFolder();
  let files = 0;
  const actions = fc.array(
    fc.tuple(fc.constantFrom('write', 'write', 'cut', 'tear'), fc.nat(30), fc.integer({ min: 1, max: 40 })),
    { maxLength: 30 },
  );
  const property = fc.property(actions, (steps) => {
    const path = join(folder, String(files++));
    let log = new OutputLog(path, Infinity);
    let length = 0;
    for (const [action, back, size] of steps) {
      const from = Math.max(0, length - back);
      if (action === 'write') {
        log.append(size % 2 ? 'stdout' : 'stderr', Buffer.from(text.slice(from, from + size)), from);
        length = Math.max(length, from + size);
      } else if (action === 'cut') log.cut((length = from));
      else if (length > 0) {
        truncateSync(path, Math.max(0, statSync(path).size - size));
        log = new OutputLog(path, Infinity);
        expect(log.writtenBytes).toBeLessThanOrEqual(length);
        length = log.writtenBytes;
      }
      expect(contents(log)).toBe(text.slice(0, length));
    }
  });
  fc.assert(property, { seed: 9, numRuns: 60 });
});

it('bounds the input that waits for a guest', () => {
  const log = new InputLog(null, join(temporaryFolder(), 'input'), 1000);
  log.add(new Uint8Array(600));
  expect(() => log.add(new Uint8Array(600))).toThrow('at most');
  expect([log.read(0).length, log.read(600)]).toEqual([600, null]);
  log.add(new Uint8Array(600));
  expect(log.read(100).length).toBe(1100);
});

it('keeps samples whose names grow, and drops one that was cut off', () => {
  const folder = new RunFolder(temporaryFolder());
  let cycle = 0;
  const statistics = () => (cycle < 300 ? { a: cycle } : { b: 0.5, a: cycle });
  const sampler = new Sampler(
    { progress: () => ({ cycle, instructions: 7, phase: 'measuring' }), statistics },
    100,
    [],
    -1,
  );
  for (cycle of [100, 200, 200, 300, 400]) sampler.take();
  new SampleLog(folder, Infinity).append(sampler.drain(), 1);
  truncateSync(folder.file('sample-rows'), statSync(folder.file('sample-rows')).size - 1);

  const log = new SampleLog(folder, Infinity);
  expect([log.names, log.count, log.firstAfter(100), log.firstAfter(99)]).toEqual([['a', 'b'], 3, 1, 0]);
  expect([1, 2].map((index) => [...log.read(index).values])).toEqual([[200], [300, 0.5]]);
  log.cut(250);
  expect(new SampleLog(folder, Infinity).lastCycle).toBe(200);
});

it('thins checkpoints so that no rewind costs much more than its distance', () => {
  let kept = [];
  for (let cycle = 1; cycle <= 1000; cycle++) kept = thinned([...kept, { cycle }], 16);
  expect(kept).toHaveLength(16);
  for (let target = 1; target < 1000; target++) {
    const redone = target - (kept.findLast(({ cycle }) => cycle <= target)?.cycle ?? 0);
    expect(redone).toBeLessThanOrEqual(2 * (1000 - target));
  }
});
