import { lastValueFrom } from 'rxjs';
import { afterAll, describe, expect, it } from 'vitest';
import { uploadFile } from '../../clients/typescript/index.js';
import { Random } from '../../src/kernel/random.js';
import { listSettings } from '../../src/kernel/setting-list.js';
import { machineSchema } from '../../src/machine/schema.js';
import { prefetcherDefinitions } from '../../src/prefetch/registry.js';
import { Simulation } from '../../src/run/simulation.js';
import { testDaemon } from '../daemon/harness.js';
import { finish, recordingConsole, requestFor, scratchFolder } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';

/*
 * Every mechanism joins this test by being registered: each prefetcher at each level that it fits, and
 * each named alternative in the machine schema (core models, predictors, policies, interconnects...).
 */
const prefetchers = prefetcherDefinitions.flatMap(({ name, levels, needs = [] }) =>
  levels.map((level) => ({ setting: `${level}.prefetcher=${name}`, runsOnTraces: needs.length === 0 })),
);
const alternatives = listSettings(machineSchema)
  // The four cache levels share their code, so one of them stands for all.
  .filter(({ key }) => !/^(l1i|l1d|llc)\./.test(key))
  .flatMap(({ key, type, default: usual }) =>
    type.kind === 'choice' ? type.names.filter((name) => name !== usual).map((name) => `${key}=${name}`) : [],
  );
const mechanisms = [
  ...prefetchers,
  ...['cores=4', 'llc.inclusive=true', ...alternatives].map((setting) => ({ setting, runsOnTraces: true })),
];

const SMALL_CACHES = ['l1i.size=1KiB', 'l1d.size=2KiB', 'l2.size=8KiB', 'llc.size=32KiB'];
const folder = scratchFolder();
const trace = folder.write('mixed.trace', mixedTrace(12_000));
afterAll(folder.remove);

/** Runs straight; then checked, observed, sampled and sliced at random, with a save and a resume. */
function expectOneDigest(request, random: Random) {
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
  first.save(folder.path('snapshot'));
  first.close();
  const second = Simulation.resume(folder.path('snapshot'), again, { cycles: null });
  expect(second.progress().cycle).toBe(saveAt);
  expect(finish(second)).toEqual({ ...straight, host: expect.anything() });
  expect(again.stdout).toBe(console.stdout);
  if (saveAt > 100) expect(events).toBeGreaterThan(0);

  for (const [name, issued] of Object.entries(straight.stats).filter(([name]) => name.endsWith('.issued'))) {
    const buckets = ['timely', 'late', 'useless', 'dropped', 'unresolved'];
    expect(buckets.reduce((sum, bucket) => sum + straight.stats[name.replace('issued', bucket)], 0)).toBe(
      issued,
    );
  }
  return { ...straight, length, stdout: console.stdout };
}

describe.each(mechanisms)('with $setting', ({ setting, runsOnTraces }) => {
  const set = [...SMALL_CACHES, setting];

  it('threads give one digest: embedded, saved and resumed, and watched and stepped on the daemon', async () => {
    const random = new Random(1, setting);
    const request = requestFor('histogram', { set, param: { samples: 600, bins: 16 } });
    const { digest, length, stdout } = expectOneDigest(request, random);
    expect(stdout).toContain('self-check passed');

    const daemon = await testDaemon();
    const clients = [await daemon.client('protobuf'), await daemon.client('json')];
    const [{ name, path }] = request.workloads;
    const recipe = {
      workloads: [{ name, sha256: await uploadFile(clients[0], path) }],
      guestArguments: request.guestArguments,
      machineJson: JSON.stringify(request.machine),
    };
    const { id } = await clients[0].create({ recipe, paused: true });
    const watching = clients.map((client) =>
      lastValueFrom(client.attach(id, { output: true, statistics: true, sampleIntervalMs: 1 })),
    );
    for (const client of clients) await client.step(id, 1 + random.below(length / 3));
    await clients[1].resume(id);
    await Promise.all(watching);
    expect((await clients[0].result(id)).result.digest).toBe(digest);
  });

  if (runsOnTraces) {
    it('a trace gives one digest, across warm-up', () => {
      expectOneDigest(requestFor(trace, { set, warmup: 3000 }), new Random(2, setting));
    });
  }
});
