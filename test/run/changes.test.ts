import { afterAll, describe, expect, it } from 'vitest';
import { formatReport } from '../../src/analysis/report.js';
import { InputError } from '../../src/kernel/errors.js';
import { Random } from '../../src/kernel/random.js';
import { loadPlugins } from '../../src/run/plugins/load.js';
import { Simulation } from '../../src/run/simulation.js';
import { readSnapshotFile, writeSnapshotFile } from '../../src/run/snapshot-file.js';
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

/** The cycle at which the measured region begins, its length, and the run's digest. */
function regionOf(request) {
  const simulation = start(request);
  while (simulation.progress().phase !== 'measuring') simulation.advance(100);
  const begins = simulation.bus.now;
  const { cycles, digest } = finish(simulation);
  return { begins, cycles, digest };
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

    // The same by hand, saved and resumed half way.
    let live = start(requestAt(level, { set, check: true }));
    const reopen = () => {
      live.save(snapshot);
      live.close();
      live = Simulation.resume(snapshot, recordingConsole(), { cycles: null });
    };
    for (const [index, { cycle, settings }] of changes.entries()) {
      live.advance(cycle - live.bus.now);
      live.change(settings);
      if (index === 2) reopen();
      expect([live.bus.now, live.appliedChanges]).toEqual([cycle, index + 1]);
    }
    expect(finish(live)).toMatchObject({ digest: scheduled.digest, changes, warnings: [] });
  });

  it.each(requestAt === onTrace ? LEVELS : ['l1d'])(
    'a change of %s at cycle 0 is the same as a setting',
    (level) => {
      const settings = [`${level}.prefetcher=${level === 'l1i' ? 'next-line' : 'stream'}`];
      if (level !== 'l1i')
        settings.push(
          `${level}.throttle=${level === 'l1d' ? 'fdp' : 'hpac'}`,
          `${level}.throttle.interval=16`,
        );
      const changed = start(requestAt(level, { changes: [at(0, ...settings)] }));
      const set = run(requestAt(level, { set: settings }));
      expect(changed.machine).toEqual(set.machine);
      expect(finish(changed).digest).toBe(set.digest);
    },
  );
});

describe('a change', () => {
  it.each(LEVELS)('switches prefetching at %s on and off', (level) => {
    const simulation = start(onTrace(level, { check: true }));
    const after = (cycles: number) => {
      simulation.advance(cycles);
      const stats = simulation.statistics();
      const [misses, requested, issued] = ['misses', 'prefetch.requested', 'prefetch.issued'].map((name) =>
        sum(stats, `${level}.${name}`),
      );
      return { misses, requested, issued };
    };
    expect(after(5000).issued).toBe(0);
    simulation.change([`${level}.prefetcher=next-line`]);
    const on = after(5000);
    expect(on.issued).toBeGreaterThan(0);
    simulation.change([`${level}.prefetcher=none`]);
    const off = after(Infinity);
    simulation.close();
    expect(off.misses).toBeGreaterThan(on.misses + 100);
    expect(off.requested).toBe(on.requested);
    expect(off.issued - on.issued).toBeLessThanOrEqual(simulation.machine[level].prefetchQueue);
  });

  it('counts the cycles on a ladder only while the throttle is there', () => {
    const changes = [at(3000, 'l2.throttle=fdp'), at(7000, 'l2.throttle=none')];
    const { stats } = run(onTrace('l2', { set: ['l2.prefetcher=stream'], changes }));
    expect(sum(stats, 'l2.throttle.core0.level\\d.cycles')).toBe(4000);
  });

  it.each([
    [
      'hard-load scheduling',
      ['core.select=hls'],
      ['l2.prefetcher=stream', 'l2.throttle=thread-criticality', 'l2.throttle.epoch=500'],
    ],
    [
      'in-order cores and an engine for both L1s',
      ['core.model=in-order', 'l1d.prefetcher=stride'],
      ['l1i.prefetcher=echen'],
    ],
    ['paired requests', ['l1i.confirmationBit=true'], ['l1i.prefetcher=on-miss']],
    [
      'a throttle that watches DRAM',
      [],
      ['llc.prefetcher=stream', 'llc.throttle=caffeine', 'llc.throttle.interval=16'],
    ],
  ])('works with %s', (_, set, settings) => {
    const level = settings[0].split('.')[0];
    const { begins, cycles, digest } = regionOf(onFourCores(level, { set: [...set, ...settings] }));
    expect(run(onFourCores(level, { set, changes: [at(0, ...settings)] })).digest).toBe(digest);
    const changes = [at(begins + (cycles >> 2), ...settings), at(begins + (cycles >> 1), settings[0])];
    const { stats } = expectOneDigest(onFourCores(level, { set, changes }), new Random(2, level), snapshot);
    expect(sum(stats, `${level}.prefetch.issued`)).toBeGreaterThan(0);
  });

  it("starts DRAM's record of contention from the reads that are waiting", () => {
    const simulation = start(onTrace('llc', { set: ['llc.prefetcher=stream'] }));
    const [channel] = simulation.parts.machine.memorySystem.memory.channels;
    while (channel.reads.length < 2 && !simulation.finished) simulation.advance(10);
    simulation.change(['llc.throttle=hpac']);
    finish(simulation);
    expect(channel.observer.queuedReads.reduce((total, reads) => total + reads)).toBe(channel.reads.length);
  });

  it('brings back B-Fetch in a run that began with it', () => {
    const changes = [at(0, 'l1d.prefetcher=none'), at(20_000, 'l1d.prefetcher=bfetch-thesis')];
    const request = onFourCores('l1d', { set: ['l1d.prefetcher=bfetch'], changes });
    const { stats } = expectOneDigest(request, new Random(3, 'bfetch'), snapshot);
    expect(sum(stats, 'l1d.prefetcher.bfetch-thesis.prefetch.issued')).toBeGreaterThan(0);
  });

  it("takes the preset's defaults, and the parameters that a mechanism last had", () => {
    const simulation = start({ ...requestFor(dataTrace, { machine: 'champsim' }), preset: 'champsim' });
    const after = (...settings: string[]) => {
      simulation.change(settings);
      return simulation.machine.l2.prefetcher[0]?.parameters;
    };
    expect(after('L2.Prefetcher=next_line')).toMatchObject({
      trigger: 'access',
      stopAtPage: false,
      degree: 1,
    });
    expect(after('l2.prefetcher.degree=7')).toMatchObject({ stopAtPage: false, degree: 7 });
    expect(after('l2.prefetcher=stream').degree).not.toBe(7);
    after('l2.prefetcher.degree=5');
    after('l2.throttle=fdp');
    expect(after('l2.throttle=none').degree).toBe(5);
    after('l2.throttle=fdp');
    after('l2.prefetcher=none');
    expect(simulation.machine.l2).toMatchObject({ prefetcher: [], throttle: [] });
    expect(after('l2.prefetcher=next-line').degree).toBe(7);
    expect(simulation.request.machine.l2.prefetcher).toEqual([]);
    simulation.close();
  });

  it('by hand drops those that were still to come', () => {
    const changes = [at(100, 'l2.prefetcher=stride'), at(900, 'l2.prefetcher=sms')];
    const simulation = start(onTrace('l2', { changes }));
    simulation.advance(500);
    simulation.change(['l1d.prefetcher=stride']);
    expect(finish(simulation).changes).toEqual([changes[0], at(500, 'l1d.prefetcher=stride')]);
    expect(() => simulation.change(['l2.prefetcher=none'])).toThrow(/has ended/);
  });

  it('is in the report, and one that the run never reaches in a warning', () => {
    const changes = [at(2000, 'l2.prefetcher=stride'), at(1e9, 'l2.prefetcher=none')];
    const result = run(onTrace('l2', { changes }));
    expect(formatReport(result)).toContain('\n1 change: at cycle 2,000 l2.prefetcher=stride\n');
    expect(result.warnings).toEqual(['The run stopped before the change at cycle 1000000000.']);
    expect(run(onTrace('l2'))).not.toHaveProperty('changes');
  });

  it('can pick a plug-in, whose variables the trial of the change leaves alone', async () => {
    const code = `import { definePrefetcher } from 'fetchline/prefetcher';
      let made = 0;
      export default definePrefetcher({ name: 'mine', create: (_, host) => ({
        counters: { made: ++made }, onAccess({ line }) { host.prefetch(line + 1); } }) });`;
    const plugins = await loadPlugins([folder.write('mine.ts', code)]);
    const changes = [at(4000, 'l2.prefetcher=stride,mine')];
    const request = onTrace('l2', { changes });
    request.plugins = plugins.usedBy(request.machine, changes);
    const { stats, digest } = run(request);
    expect(stats['core0.l2.prefetcher.mine.made']).toBe(1);
    expect(stats['core0.l2.prefetcher.mine.prefetch.issued']).toBeGreaterThan(0);
    save({ ...request, cycles: 3000 });
    expect(finish(resume())).toMatchObject({ digest, warnings: [] });
    save({ ...request, cycles: 5000 });
    expect(finish(resume())).toMatchObject({
      digest,
      warnings: [expect.stringContaining('holds a plug-in')],
    });
  });
});

function save(request) {
  const simulation = start(request);
  simulation.advance(Infinity);
  simulation.save(snapshot);
  simulation.close();
  return readSnapshotFile(snapshot);
}

function resume(changes?) {
  return Simulation.resume(snapshot, recordingConsole(), { cycles: null, changes });
}

describe('a snapshot', () => {
  const changes = [
    at(0, 'l1d.prefetcher=stride'),
    at(3000, 'l2.prefetcher=stream'),
    at(6000, 'l2.throttle=fdp'),
  ];

  it('has format 2 only with changes, and is simulated again by another build', () => {
    expect(save(onTrace('l2', { cycles: 3000, changes: [] })).header.format).toBe(1);
    const file = save(onTrace('l2', { cycles: 3000, changes }));
    expect(file.header).toMatchObject({ format: 2, appliedChanges: 2 });
    writeSnapshotFile(snapshot, { ...file, header: { ...file.header, build: 'other' } });
    const { digest } = run(onTrace('l2', { changes }));
    expect(finish(resume())).toMatchObject({
      digest,
      warnings: [expect.stringContaining('simulated again')],
    });
  });

  it('goes on with other changes, but keeps its past', () => {
    save(onTrace('l2', { cycles: 4000, changes }));
    const past = changes.slice(0, 2);
    const other = [...past, at(4000, 'llc.prefetcher=next-line')];
    const resumed = resume(other);
    expect([resumed.bus.now, resumed.appliedChanges]).toEqual([4000, 3]);
    expect(finish(resumed)).toMatchObject({
      digest: run(onTrace('l2', { changes: other })).digest,
      warnings: [],
    });
    for (const list of [
      [],
      [past[0], at(3000, 'l2.prefetcher=sms')],
      [...past, at(3999, 'l2.prefetcher=sms')],
    ])
      expect(() => resume(list)).toThrow(/already at cycle 4000/);
    expect(() => resume([...past, at(5000, 'l2.ways=4')])).toThrow(/only prefetchers and throttles/);
  });

  it('is restored after as many changes as a run takes', () => {
    const names = ['stride,sms', 'none', 'stream', 'next-line'];
    const many = Array.from({ length: 64 }, (_, i) =>
      at(100 * i, `${LEVELS[1 + (i % 3)]}.prefetcher=${names[i % 4]}`),
    );
    const simulation = start(onTrace('l2', { changes: many, check: true }));
    simulation.advance(6400);
    expect(() => simulation.change(['l2.prefetcher=none'])).toThrow(/at most 64 changes/);
    simulation.save(snapshot);
    expect(finish(resume())).toMatchObject({ digest: finish(simulation).digest, warnings: [] });
  });
});

describe('a refused change', () => {
  const REFUSALS: [string[], RegExp][] = [
    [[], /needs 1 to 256 settings/],
    [['l2.prefetcher'], /expected KEY=VALUE/],
    [
      ['l1d.prefetcher=stride', 'l2.size=1MiB'],
      /only prefetchers and throttles .* give l2.size at the start/,
    ],
    [['l2.prefetcher=strid'], /did you mean stride/],
    [['l2.prefetcher.nothing=1'], /has no parameter "nothing"/],
    [['llc.throttle=fdp'], /needs a prefetcher with levels/],
    [['l2.throttle=fdp', 'l2.throttle.startLevel=9'], /has only 5 levels/],
    [['l2.throttle=hpac'], /set memory.kind=dram/],
    [['l1i.prefetcher=fdip'], /start the run with --set core.branch.knownBranchesOnly=true$/],
    [['l1d.prefetcher=bfetch'], /which a trace does not hold/],
  ];
  const set = ['l2.prefetcher=stream', 'memory.kind=fixed'];

  it('names its cause, and leaves the run and its schedule alone', () => {
    const request = onTrace('l2', { set, changes: [at(5000, 'l2.prefetcher=stride')] });
    const simulation = start(request);
    for (const [settings, message] of REFUSALS) {
      simulation.advance(300);
      expect(() => simulation.change(settings)).toThrow(message);
      expect(() => start(onTrace('l2', { set, changes: [at(1e6, ...settings)] }))).toThrow(InputError);
    }
    expect(finish(simulation)).toEqual({ ...run(request), host: expect.anything() });
  });

  const stride = [at(9, 'l2.prefetcher=stride')];
  it.each([
    [{ changes: [...stride, at(8, 'l2.prefetcher=none')] }, /put them in order/],
    [{ changes: [at(0.5, 'l2.prefetcher=none')] }, /whole number/],
    [{ changes: stride, functional: true }, /functional run/],
    [{ changes: stride, machine: 'bluetree' }, /memory tree/],
    [{ changes: stride, set: ['l2.enabled=false'] }, /no effect when l2.enabled is false/],
    [{ changes: stride, set: ['l2.perfect=true', 'cores=1'] }, /l2.perfect stands in place/],
    [{ changes: [at(9, 'l1d.prefetcher=bfetch')] }, /logged their register values and branch predictions/],
    [
      {
        changes: [at(9, 'l2.throttle=none')],
        set: [
          'l2.prefetcher=stream',
          'l2.throttle=thread-criticality',
          'memory.scheduler=thread-criticality',
        ],
      },
      /start the run with .*--set memory.scheduler=/,
    ],
  ])('stops a run from starting: %j', (options, message) => {
    expect(() => start(requestFor('jacobi', options))).toThrow(message);
  });
});
