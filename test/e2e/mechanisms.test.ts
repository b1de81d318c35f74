import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../src/kernel/random.js';
import { listSettings } from '../../src/kernel/setting-list.js';
import { needsOf } from '../../src/prefetch/prefetcher.js';
import { prefetcherDefinitions, throttleDefinitions } from '../../src/prefetch/registry.js';
import { hintFor } from '../machine/every-key-hints.js';
import { expectOneDigest, SMALL_CACHES } from '../support/one-digest.js';
import { requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { callTrace, loopTrace, mixedTrace } from '../support/synthetic-trace.js';

// A mechanism joins by being registered, at every level that it fits.
const prefetchers = prefetcherDefinitions.flatMap((definition) =>
  definition.levels.map((level) => {
    const setting = `${level}.prefetcher=${definition.name}`;
    const runsOnTraces = needsOf(definition, definition.parameters.parse({})).length === 0;
    return { setting, level, settings: [setting, ...hintFor(setting).set], runsOnTraces };
  }),
);
const throttles = throttleDefinitions.flatMap(({ name, levels, parameters }) =>
  levels.map((level) => {
    const setting = `${level}.throttle=${name}`;
    const often = listSettings(parameters)
      .filter(({ key }) => /^(epoch|interval)$/.test(key))
      .map(({ key }) => `${level}.throttle.${key}=${key === 'epoch' ? 500 : 32}`);
    const settings = [`${level}.prefetcher=stream`, setting, ...often, ...hintFor(setting).set];
    return { setting, level, settings, runsOnTraces: true };
  }),
);

const folder = scratchFolder();
const snapshot = folder.path('snapshot');
const stream = loopTrace(1000, (round) => [{ destinations: [3], loads: [0x5000_0000 + 64 * round] }]);
const dataTrace = folder.write('mixed.trace', Buffer.concat([mixedTrace(3000), stream]));
const codeTrace = folder.write('calls.trace', callTrace(5000));
afterAll(folder.remove);

type Program = [name: string, param: Record<string, string | number>];

const STREAMS: Program = ['triad-parallel', { size: '48KiB', repeats: 1 }];
const LOCKS: Program = ['histogram', { samples: 200, bins: 16 }];
const CALLS: Program = ['dispatcher', { threads: 4, code: 1, requests: 4, repeats: 2 }];
/** For those that one pass over arrays teaches nothing. */
const INSTEAD_OF_STREAMS: Record<string, Program> = {
  'l1d.prefetcher=ip-stride': ['matmul', { size: 16, block: 16 }],
  'l1d.prefetcher=bfetch': ['locked-pipeline', { size: '8KiB', repeats: 5, lock: 'spin' }],
  'llc.prefetcher=sms': ['triad-parallel', { size: '48KiB', repeats: 2 }],
  'l1i.prefetcher=fnl-mma': ['dispatcher', { threads: 4, code: 10, requests: 8, repeats: 2 }],
};

function issuedAt(level: string, { stats }) {
  const ledger = new RegExp(`^(core\\d+\\.${level}|llc)\\.prefetch\\.issued$`);
  return Object.keys(stats).reduce((sum, name) => sum + (ledger.test(name) ? stats[name] : 0), 0);
}

describe.each([...prefetchers, ...throttles])(
  'with $setting',
  ({ setting, level, settings, runsOnTraces }) => {
    const set = [...SMALL_CACHES, ...settings];
    const [usual, trace] = level === 'l1i' ? [CALLS, codeTrace] : [STREAMS, dataTrace];
    // Only an L1D's prefetches can cost a reservation its line.
    const programs = [INSTEAD_OF_STREAMS[setting] ?? usual, ...(level === 'l1d' ? [LOCKS] : [])];

    it('four coherent cores prefetch, and keep their output, ledger and digest', () => {
      const results = programs.map(([name, param]) => {
        const result = expectOneDigest(requestFor(name, { set, param }), new Random(1, setting), snapshot);
        expect(result.stdout).toContain('self-check passed');
        expect(result.stdout).toBe(simulate(name, { param, functional: true }).stdout);
        return result;
      });
      expect(issuedAt(level, results[0])).toBeGreaterThan(0);
    });

    if (runsOnTraces) {
      it('a trace is prefetched, and keeps its ledger and digest across warm-up', () => {
        const request = requestFor(trace, { set: ['cores=1', ...set], warmup: 1000 });
        expect(issuedAt(level, expectOneDigest(request, new Random(2, setting), snapshot))).toBeGreaterThan(
          0,
        );
      });
    }
  },
);
