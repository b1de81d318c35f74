import { readdirSync, readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { describe, expect, it, vi } from 'vitest';
import { packagePath } from '../../../src/kernel/package-path.js';
import { buildBundledScenario, listBundledScenarios } from '../../../src/scenario/bundled.js';
import * as language from '../../../src/scenario/index.js';
import { loadScenario } from '../../../src/scenario/load.js';
import { asText, PASSED, scenarioRunner, TIMINGS } from './harness.js';

vi.mock('fetchline/scenario', () => language);

const { run, folder } = scenarioRunner();
const bundled = (name: string, parameters = {}) => buildBundledScenario(name, asText(parameters));

describe('the manifest', () => {
  it('describes every scenario as its source does; `vitest -u` rewrites it', async () => {
    const manifest = {};
    for (const file of readdirSync(packagePath('scenarios')).filter((name) => name.endsWith('.ts'))) {
      const { summary, parameters } = (await import(packagePath('scenarios', file))).default;
      const described = Object.entries<language.Parameter>(parameters).map(([name, parameter]) => [
        name,
        {
          default: String(parameter.default),
          description: parameter.description,
          choices: parameter.choices,
        },
      ]);
      manifest[file.slice(0, -'.ts'.length)] = { summary, parameters: Object.fromEntries(described) };
    }
    const path = packagePath('scenarios', 'manifest.json');
    const text = await format(JSON.stringify(manifest), { ...(await resolveConfig(path)), parser: 'json' });
    await expect(text).toMatchFileSnapshot(path);
  });
});

describe('a bundled scenario', () => {
  it.each([
    ['false-sharing', { rounds: 500 }],
    ['false-sharing', { rounds: 100, atomic: true, threads: 9 }],
    ['producer-consumer', { items: 60 }],
    ['producer-consumer', { items: 61, threads: 7, capacity: 1, lock: 'clh', work: 0 }],
    ['readers-writers', { rounds: 2 }],
    ['readers-writers', { rounds: 2, threads: 16, reads: 2 }],
    ['readers-writers', { rounds: 2, threads: 7, lock: 'seqlock' }],
    ['readers-writers', { rounds: 2, lock: 'mutex' }],
    ['work-stealing', { depth: 7 }],
    ['work-stealing', { depth: 6, threads: 9, lock: 'mcs' }],
    ['work-stealing', { depth: 1, threads: 1 }],
    ['racy-counter', { rounds: 100, atomic: true }],
    ['racy-counter', { threads: 1 }],
    ['lock-order-deadlock', { ordered: true }],
  ])('%s passes with %j', async (name, parameters) => {
    const program = await bundled(name, parameters);
    for (const timing of TIMINGS) expect(run(program, timing)).toMatchObject(PASSED);
  });

  it('false-sharing is cured by padding', async () => {
    const [packed, padded] = [
      run(await bundled('false-sharing')),
      run(await bundled('false-sharing', { padded: true })),
    ];
    expect(padded.cycles).toBeLessThan(packed.cycles / 2);
    expect(padded.stats['coherence.invalidations']).toBeLessThan(
      packed.stats['coherence.invalidations'] / 20,
    );
  });

  it('work-stealing spreads its tasks', async () => {
    const cycles = async (threads: number) =>
      run(await bundled('work-stealing', { threads, depth: 9 })).cycles;
    expect(await cycles(4)).toBeLessThan((await cycles(1)) / 2);
  });

  it('racy-counter loses updates', async () => {
    const program = await bundled('racy-counter');
    for (const timing of TIMINGS) {
      const message = expect.stringMatching(/racy-counter\.ts:\d+: expected counter to be 8000, but/);
      expect(run(program, timing)).toMatchObject({ status: 'failed', exitCode: 1, message });
    }
  });

  it.each(Object.keys(language.locks))('lock-order-deadlock deadlocks with %s', async (lock) => {
    const program = await bundled('lock-order-deadlock', { lock });
    for (const timing of TIMINGS) {
      const { status, message } = run(program, timing);
      expect(status).toBe('deadlock');
      for (let i = 0; i < 4; i++)
        expect(message).toContain(`philosopher[${i}] waits for lock fork[${(i + 1) % 4}]`);
    }
  });
});

describe('a copy with a mistake put in', () => {
  const hastyLock = `((s) => broken.defineLock((own) => {
    const held = own.variable('held');
    return { acquire(t) { t.while(() => held.load()); held.store(1); }, release: () => held.store(0) };
  })(s, 'lock'))(s)`;
  const barrierThatCountsOneShort = `broken.defineBarrier((own, { count }) => {
    const arrived = own.variable('arrived');
    return { wait(t) {
      const goal = arrived.fetchAdd(1).div(count).add(1).mul(count).sub(1);
      t.while(() => arrived.load().lt(goal));
    } };
  })(s)`;

  it.each([
    ['lock-contention', "locks[p.lock](s, 'lock')", hastyLock, 'counter'],
    ['barrier-phases', "barriers[p.barrier](s, 'barrier')", barrierThatCountsOneShort, 'leftEarly'],
    ['false-sharing', 'counters.mine.store', 'counters.at(0).store', 'counters'],
    ['producer-consumer', 'queue.put(item)', 'queue.put(item.or(1))', 'deliveries'],
    ['readers-writers', 'lock.holdShared', '(body) => body()', 'sawTornPair'],
    ['work-stealing', 'push(task.mul(2).add(child))', 'push(task.mul(2))', 'runs'],
  ])('of %s fails its expectation', async (name, right, wrong, variable) => {
    const source = readFileSync(listBundledScenarios().find((entry) => entry.name === name)!.path, 'utf8');
    expect(source).toContain(right);
    const copy = `import * as broken from 'fetchline/scenario';\n${source.replace(right, wrong)}`;
    const result = run(await loadScenario(folder.write('copy.ts', copy)));
    expect(result).toMatchObject({
      status: 'failed',
      message: expect.stringContaining(`expected ${variable}`),
    });
  });
});
