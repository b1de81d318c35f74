// Uses every entry point, as a project that has installed the package would. Its argument is a daemon's URL.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { encodeScenario, loadScenario, resolveMachine, type RunRequest, Simulation } from 'fetchline';
import { connect, uploadFile } from 'fetchline/client';
import { Origin } from 'fetchline/prefetcher';
import { TestCache } from 'fetchline/testing';
import ahead from './plugin.js';
import './scenario.js';

const cache = new TestCache(ahead, { distance: 3 });
assert.deepEqual(cache.access(10), [13]);
assert.deepEqual(cache.access(20, { origin: Origin.Store }), []);

writeFileSync('counter.bin', encodeScenario(await loadScenario('scenario.ts', { threads: '4' })));
const request: RunRequest = {
  workloads: [{ name: 'counter', path: 'counter.bin' }],
  machine: resolveMachine({ settings: ['cores=4'] }),
  guestArguments: [],
  environment: [],
  files: [],
  warmup: 0,
  instructions: null,
  cycles: null,
  seed: 1,
  functional: false,
  check: false,
};
const simulation = Simulation.start(request, { read: () => new Uint8Array(), write: () => undefined });
simulation.advance(Infinity);
const local = simulation.result();
simulation.close();
assert.equal(local.stats['lock.lock.acquisitions'], 20);

const client = await connect(process.argv[2]);
const workloads = [{ name: 'counter', sha256: await uploadFile(client, 'counter.bin') }];
const { id } = await client.create({ recipe: { workloads, settings: ['cores=4'] } });
assert.equal((await client.result(id)).result?.digest, local.digest);
client.close();

// @ts-expect-error The declarations are real types, which know the keys of a machine.
assert.equal(request.machine.l4, undefined);
// @ts-expect-error They also know a plug-in's parameters.
assert.throws(() => new TestCache(ahead, { distance: 'far' }));
