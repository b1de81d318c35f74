import { expect } from 'vitest';
import type { Random } from '../../src/kernel/random.js';
import { Simulation } from '../../src/run/simulation.js';
import { finish, recordingConsole } from './simulate.js';

export const SMALL_CACHES = ['l1i.size=1KiB', 'l1d.size=2KiB', 'l2.size=8KiB', 'llc.size=32KiB'];

/** Runs straight; then checked, observed, sampled and sliced at random, with a save and a resume. A tree sends no `messages`. */
export function expectOneDigest(request, random: Random, snapshot: string, { messages = true } = {}) {
  const console = recordingConsole();
  const simulation = Simulation.start(request, console);
  const straight = finish(simulation);
  const { cycle: length } = simulation.progress();
  expect(straight).toMatchObject({ status: 'completed', exitCode: 0, warnings: [] });

  const again = recordingConsole();
  const saveAt = 1 + random.below(length - 1);
  const first = Simulation.start({ ...request, check: true, cycles: saveAt }, again);
  let events = 0;
  for (const port of first.bus.ports) port.events.subscribe(() => events++);
  while (!first.finished) {
    first.advance(1 + random.below(length / 20));
    first.statistics();
  }
  first.save(snapshot);
  first.close();
  const second = Simulation.resume(snapshot, again, { cycles: null });
  expect(second.progress().cycle).toBe(saveAt);
  expect(finish(second)).toEqual({ ...straight, host: expect.anything() });
  expect(again.stdout).toBe(console.stdout);
  if (messages && saveAt > 100) expect(events).toBeGreaterThan(0);

  for (const [name, issued] of Object.entries(straight.stats).filter(([name]) =>
    name.endsWith('.prefetch.issued'),
  )) {
    const buckets = ['timely', 'late', 'useless', 'dropped', 'unresolved'];
    expect(buckets.reduce((sum, bucket) => sum + straight.stats[name.replace('issued', bucket)], 0)).toBe(
      issued,
    );
  }
  return { ...straight, length, stdout: console.stdout };
}
