import { expect, it, onTestFinished, vi } from 'vitest';
import { HostedRun } from '../../src/daemon/runs/hosted-run.js';
import { Subscription } from '../../src/daemon/server/subscription.js';
import { RunFolder } from '../../src/daemon/store/run-folder.js';
import { newRecord } from '../../src/daemon/store/run-record.js';
import { temporaryFolder } from './harness.js';

function hostedRun(keptOutputBytes) {
  const run = {
    id: 'a',
    state: 'RUNNING',
    workloads: [],
    createdAtMs: 0,
    progress: { cycle: 0, instructions: 0 },
  };
  return new HostedRun(new RunFolder(temporaryFolder()), newRecord(run), { keptOutputBytes });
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
  run.output.append('stdout', Buffer.from('first'), 0);
  run.output.append('stderr', Buffer.from('second'), 5);
  run.output.append('stdout', Buffer.from('third'), 11);
  await run.abort({ code: 'INTERNAL', message: 'test' });
  expect(drain(new Subscription(run, { output: true, outputOffset: 2 }, () => undefined)).slice(2)).toEqual([
    { output: { stream: 'STDOUT', data: Buffer.from('rst'), offset: 2 } },
    { output: { stream: 'STDERR', data: Buffer.from('secon'), offset: 5 } },
    { outputDropped: { bytes: 6 } },
    { end: run.info },
  ]);
});

it('sends a client back as far as the furthest rewind that it missed', () => {
  const run = hostedRun(0);
  for (const cycle of [500, 100, 300, 200]) run.cutAt(cycle, 0);
  const sentBack = (epoch) => new Subscription(run, { epoch }, () => undefined).next().rewound?.cycle;
  expect([0, 1, 2, 3, 4].map(sentBack)).toEqual([100, 100, 200, 200, undefined]);
});

it('holds only the latest bus events for a client that does not read', () => {
  const subscription = new Subscription(hostedRun(0), {}, () => undefined);
  for (let slice = 0; slice < 5; slice++) {
    const events = Array.from({ length: 1000 }, (_, index) => ({ cycle: 1000 * slice + index }));
    subscription.sawEvents(new Map([[subscription.key, { events, dropped: 1 }]]));
  }
  const { events, dropped } = subscription.next().busEvents;
  expect([events.length, events[0].cycle, dropped]).toEqual([2000, 3000, 3005]);
});
