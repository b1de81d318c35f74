import { expect, it, onTestFinished, vi } from 'vitest';
import { HostedRun } from '../../src/daemon/hosted-run.js';
import { InputQueue } from '../../src/daemon/input-queue.js';
import { RunFolder } from '../../src/daemon/run-folder.js';
import { Subscription } from '../../src/daemon/subscription.js';
import { temporaryFolder } from './harness.js';

function hostedRun(keptOutputBytes) {
  const run = { id: 'a', state: 'RUNNING', progress: { cycle: 0 }, failure: null };
  const record = { run, writtenFiles: [], droppedOutputBytes: 0 };
  return new HostedRun(new RunFolder(temporaryFolder()), record, keptOutputBytes);
}

function drain(subscription) {
  const events = [];
  for (let event; !events.at(-1)?.end && (event = subscription.next());) events.push(event);
  return events;
}

it('gives a client that fell behind the latest sample, and counts the rest', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const run = hostedRun(0);
  const subscription = new Subscription(run, { sampleIntervalMs: 100 }, () => undefined);
  drain(subscription);
  for (let cycle = 1; cycle <= 20; cycle++) {
    vi.advanceTimersByTime(25);
    run.update({ progress: { cycle } }, 'slice');
  }
  expect(drain(subscription)).toMatchObject([{ sample: { progress: { cycle: 20 }, skipped: 4 } }]);
});

it('replays the kept output in order, and says how much was dropped', async () => {
  const run = hostedRun(20);
  run.output.append('stdout', Buffer.from('first'));
  run.output.append('stderr', Buffer.from('second'));
  run.output.append('stdout', Buffer.from('third'));
  await run.abort({ code: 'INTERNAL', message: 'test' });
  expect(drain(new Subscription(run, { output: true }, () => undefined)).slice(2)).toMatchObject([
    { output: { stream: 'STDOUT', data: Buffer.from('first') } },
    { output: { stream: 'STDERR', data: Buffer.from('secon') } },
    { outputDropped: { bytes: 6 } },
    { end: run.info },
  ]);
});

it('bounds the input that waits for a guest', () => {
  const queue = new InputQueue(true, 1000);
  queue.add(new Uint8Array(600), false);
  expect(() => queue.add(new Uint8Array(600), false)).toThrow('at most');
  expect([queue.take().length, queue.take()]).toEqual([600, null]);
  queue.add(new Uint8Array(600), true);
  expect([queue.take().length, queue.take().length]).toEqual([600, 0]);
  expect(() => queue.add(new Uint8Array(1), false)).toThrow('has ended');
});
