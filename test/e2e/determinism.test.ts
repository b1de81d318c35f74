import { lastValueFrom } from 'rxjs';
import { afterAll, describe, expect, it } from 'vitest';
import { uploadFile } from '../../clients/typescript/index.js';
import { Random } from '../../src/kernel/random.js';
import { listSettings } from '../../src/kernel/setting-list.js';
import { machineSchema } from '../../src/machine/schema.js';
import { testDaemon } from '../daemon/harness.js';
import { expectOneDigest, SMALL_CACHES } from '../support/one-digest.js';
import { requestFor, scratchFolder } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';

// Each named alternative in the machine schema joins this test: core models, predictors, policies...
const alternatives = listSettings(machineSchema)
  // The four cache levels share their code, so one of them stands for all.
  .filter(({ key }) => !/^(l1i|l1d|llc)\./.test(key))
  .flatMap(({ key, type, default: usual }) =>
    type.kind === 'choice' ? type.names.filter((name) => name !== usual).map((name) => `${key}=${name}`) : [],
  )
  // Machines whose interconnect is a tree have test/machine/tree-machine.test.ts.
  .filter((setting) => !/^interconnect\.(?!kind=crossbar|memoryTree=)/.test(setting));
const PREFETCHING = ['l1i.prefetcher=next-line', 'l1d.prefetcher=stream', 'l2.prefetcher=best-offset,stream'];
const THROTTLED = [...PREFETCHING, 'l2.throttle=thread-criticality', 'l2.throttle.epoch=1000'];
const ON_THE_DAEMON_TOO = [['cores=4'], ['llc.inclusive=true'], PREFETCHING, THROTTLED];
const machines = [
  ...ON_THE_DAEMON_TOO,
  ...alternatives.map((setting) =>
    /prefetch|criticality|padc|demand|pacman/.test(setting) ? [...THROTTLED, setting] : [setting],
  ),
];

const folder = scratchFolder();
const trace = folder.write('mixed.trace', mixedTrace(12_000));
afterAll(folder.remove);

describe.each(machines.map((settings) => ({ settings, setting: settings.at(-1)! })))(
  'with $setting',
  ({ settings, setting }) => {
    const set = [...SMALL_CACHES, ...settings];

    it('threads give one digest: embedded, saved and resumed, and for some watched and stepped on the daemon', async () => {
      const random = new Random(1, setting);
      const request = requestFor('histogram', { set, param: { samples: 600, bins: 16 } });
      const { digest, length, stdout } = expectOneDigest(request, random, folder.path('snapshot'));
      expect(stdout).toContain('self-check passed');
      if (!ON_THE_DAEMON_TOO.includes(settings)) return;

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

    const onTrace = () =>
      expectOneDigest(
        requestFor(trace, { set, warmup: 3000 }),
        new Random(2, setting),
        folder.path('snapshot'),
      );
    if (setting.startsWith('l2.compression='))
      it('a trace is refused', () => expect(onTrace).toThrow('which a trace does not hold'));
    else it('a trace gives one digest, across warm-up', () => void onTrace());
  },
);
