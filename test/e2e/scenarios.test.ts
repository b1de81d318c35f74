import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { replayCommand } from '../../src/cli/run/seed-search.js';
import { sandbox } from '../cli/harness.js';
import { testDaemon } from '../daemon/harness.js';

const { fetchline, readJson, path } = sandbox();

const script = (...body: string[]) =>
  [
    "import { scenario } from 'fetchline/scenario';",
    'export default scenario({',
    '  build(s) {',
    "    const counter = s.variable('counter');",
    ...body,
    '  },',
    '});',
  ].join('\n');

describe('a scenario', () => {
  const MCS = [
    'lock-contention',
    '--param',
    'lock=MCS',
    '--param',
    'threads=3',
    '--param',
    'rounds=5',
    '--quiet',
  ];

  it('takes a core a thread, and gives one result embedded, on a daemon, and saved and resumed', async () => {
    expect(await fetchline('run', ...MCS, '--json', 'a.json')).toMatchObject({ status: 0, stderr: '' });
    const straight = { ...readJson('a.json'), host: expect.anything() };
    expect(straight.machine.cores).toBe(3);
    expect(straight.stats['lock.lock.acquisitions']).toBe(15);

    await fetchline('run', ...MCS, '--daemon', (await testDaemon()).url, '--json', 'b.json');
    expect(readJson('b.json')).toEqual(straight);
    await fetchline('run', ...MCS, '--cycles', String(straight.cycles), '--save', 'half');
    await fetchline('run', 'half', '--quiet', '--json', 'c.json');
    expect(readJson('c.json')).toEqual(straight);

    await fetchline('run', ...MCS, '--seed', '2', '--timeline', 'timeline.json', '--json', 'd.json');
    expect(readJson('d.json').cycles).not.toBe(straight.cycles);
    expect(readJson('timeline.json').traceEvents.length).toBeGreaterThan(30);
  });

  it('exits 1 when racy-counter loses updates, and as a deadlock when spin locks form a cycle', async () => {
    const racy = await fetchline('run', 'racy-counter', '--quiet', '--json', 'a.json');
    expect(racy).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/racy-counter.ts:\d+: expected counter/),
    });
    expect(readJson('a.json').status).toBe('failed');
    const stuck = await fetchline('run', 'lock-order-deadlock', '--quiet', '--json', 'a.json');
    expect(stuck).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/waits for lock fork\[0\].*held by/),
    });
    expect(readJson('a.json').status).toBe('deadlock');
  });

  it("is refused with the user's file and line when it has a mistake", async () => {
    writeFileSync(path('mistake.ts'), script('    counter.store(1);'));
    const { status, stderr } = await fetchline('run', 'mistake.ts');
    expect({ status, stderr }).toEqual({
      status: 2,
      stderr: expect.stringMatching(/^fetchline: mistake.ts:5\b.*\n$/),
    });
  });

  it.each(['core.latency.divide=1', 'core.latency.divide=40'])(
    'delays as long as it is asked with %s',
    async (setting) => {
      writeFileSync(
        path('delay.ts'),
        script("    s.threads('one', 1, (t) => t.repeat(20, () => { t.delay(200); t.delay(1000); }));"),
      );
      await fetchline('run', 'delay.ts', '--set', setting, '--quiet', '--json', 'a.json');
      expect(readJson('a.json').cycles / 24_000).toBeGreaterThan(0.9);
      expect(readJson('a.json').cycles / 24_000).toBeLessThan(1.2);
    },
  );

  it('reads the same with a BOM, as UTF-16 and with CRLF', async () => {
    const text = script("    s.threads('one', 2, () => counter.store(counter.load().add(1)));");
    const digests = new Set();
    for (const bytes of [
      text,
      `\ufeff${text.replaceAll('\n', '\r\n')}`,
      Buffer.from(`\ufeff${text}`, 'utf16le'),
    ]) {
      writeFileSync(path('saved.ts'), bytes);
      expect((await fetchline('run', 'saved.ts', '--quiet', '--json', 'a.json')).status).toBe(0);
      digests.add(readJson('a.json').digest);
    }
    expect(digests.size).toBe(1);
  });
});

describe('--seeds', () => {
  it('finds the first seed at which a race shows, and a command that replays it', async () => {
    const race =
      "    s.threads('racer', 2, (t) => { t.delay(t.random(12000)); counter.store(counter.load().add(1)); });";
    writeFileSync(path('race.ts'), script(race, '    s.expect(counter).toBe(2);'));
    const found = await fetchline('run', 'race.ts', '--seeds', '300', '--quiet');
    const [, seed, command] = /seed (\d+) is the first that fails; replay it with: fetchline (.*)/.exec(
      found.stderr,
    )!;
    expect([found.status, Number(seed) > 1]).toEqual([1, true]);
    expect((await fetchline(...command.split(' '))).status).toBe(1);
    const before = await fetchline('run', 'race.ts', '--seeds', String(Number(seed) - 1), '--quiet');
    expect(before).toMatchObject({ status: 0, stderr: expect.stringContaining('none of the seeds') });
  });

  it('quotes the replay for a shell, and leaves guest arguments alone', () => {
    expect(replayCommand(['run', "it's.ts", '--seeds=9', '--seed', '4', '--', '--seed', '1'], 7)).toBe(
      `fetchline run 'it'\\''s.ts' --seed 7 -- --seed 1`,
    );
  });
});
