import { afterAll, describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { Random } from '../../src/kernel/random.js';
import { Simulation } from '../../src/run/simulation.js';
import { expectOneDigest, SMALL_CACHES } from '../support/one-digest.js';
import { finish, recordingConsole, requestFor, scratchFolder, type Options } from '../support/simulate.js';
import { callTrace, loopTrace, mixedTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
const snapshot = folder.path('snapshot');
const streams = (count: number, base: number) =>
  loopTrace(count, (round) => [{ destinations: [3], loads: [base + 64 * round] }]);
const dataTrace = folder.write(
  'data.trace',
  Buffer.concat([mixedTrace(300), streams(3000, 0x5000_0000), mixedTrace(300)]),
);
const codeTrace = folder.write('code.trace', callTrace(4000));
afterAll(folder.remove);

const LEVELS = ['l1i', 'l1d', 'l2', 'llc'];
const at = (cycle: number, ...settings: string[]) => ({ cycle, settings });
const start = (request) => Simulation.start(request, recordingConsole());
const run = (request) => finish(start(request));

function onTrace(level: string, { set = [], ...options }: Options = {}) {
  const trace = level === 'l1i' ? codeTrace : dataTrace;
  return requestFor(trace, { set: ['cores=1', ...SMALL_CACHES, ...set], ...options });
}

function onFourCores(level: string, { set = [], ...options }: Options = {}) {
  const [name, param] =
    level === 'l1i'
      ? ['dispatcher', { threads: 4, code: 1, requests: 4, repeats: 2 }]
      : ['triad-parallel', { size: '48KiB', repeats: 1 }];
  return requestFor(name, { set: [...SMALL_CACHES, ...set], param, ...options });
}

function sum(stats: Record<string, number>, pattern: string) {
  const wanted = new RegExp(`^(core\\d+\\.)?${pattern}$`);
  return Object.keys(stats).reduce((total, name) => total + (wanted.test(name) ? stats[name] : 0), 0);
}

/** The cycle at which the measured region begins, and its length. */
function regionOf(request) {
  const simulation = start(request);
  while (simulation.progress().phase !== 'measuring') simulation.advance(100);
  const begins = simulation.bus.now;
  return { begins, cycles: finish(simulation).cycles };
}

describe.each([
  ['a trace', onTrace],
  ['four coherent cores', onFourCores],
])('on %s', (_, requestAt) => {
  it.each(LEVELS)('a run with every kind of change at %s has one digest, however it is driven', (level) => {
    const set = level === 'l1i' ? ['l1i.confirmationBit=true'] : [];
    const { begins, cycles } = regionOf(requestAt(level, { set }));
    const key = `${level}.prefetcher`;
    const [other, throttle] = level === 'l1i' ? ['next-n', null] : ['stream', `${level}.throttle`];
    const steps = [
      [`${key}=next-line`],
      [`${key}.degree=3`],
      [`${key}=${other}`],
      ...(throttle ? [[`${throttle}=fdp`, `${throttle}.interval=16`], [`${throttle}=none`]] : []),
      [`${key}=none`],
    ];
    const changes = steps.map((settings, step) =>
      at(begins + Math.floor((cycles * (step + 1)) / 16), ...settings),
    );
    const scheduled = expectOneDigest(requestAt(level, { set, changes }), new Random(1, level), snapshot);
    expect(scheduled.changes).toEqual(changes);
    expect(sum(scheduled.stats, `${key}.next-line.prefetch.issued`)).toBeGreaterThan(0);
    expect(sum(scheduled.stats, `${key}.${other}.prefetch.requested`)).toBeGreaterThan(0);

    // The same by hand, with a save and a resume on each side of every change.
    let live = start(requestAt(level, { set, check: true }));
    const reopen = () => {
      live.save(snapshot);
      live.close();
      live = Simulation.resume(snapshot, recordingConsole(), { cycles: null });
    };
    for (const [index, { cycle, settings }] of changes.entries()) {
      live.advance(cycle - live.bus.now);
      if (index === 2) reopen();
      live.change(settings);
      if (index % 2 === 1) reopen();
      expect([live.bus.now, live.appliedChanges]).toEqual([cycle, index + 1]);
    }
    expect(finish(live)).toMatchObject({ digest: scheduled.digest, changes, warnings: [] });
  });

  it.each(LEVELS)('a change of %s at cycle 0 is the same as a setting', (level) => {
    const settings = [`${level}.prefetcher=${level === 'l1i' ? 'next-line' : 'stream'}`];
    if (level !== 'l1i')
      settings.push(`${level}.throttle=${level === 'l1d' ? 'fdp' : 'hpac'}`, `${level}.throttle.interval=16`);
    const changed = start(requestAt(level, { changes: [at(0, ...settings)] }));
    const set = run(requestAt(level, { set: settings }));
    expect(changed.machine).toEqual(set.machine);
    expect(finish(changed).digest).toBe(set.digest);
  });
});
