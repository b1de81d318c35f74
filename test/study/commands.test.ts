import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';
import type { Comparison } from '../../src/study/comparison.js';
import { eventually, isAlive, sandbox } from '../cli/harness.js';
import { describeWith } from '../support/requirements.js';

const { fetchline, start, path, readJson, piping, compileGuest } = sandbox();
const words = (text: string) => text.split(' ');
const THREADS = 'jacobi:size=16:sweeps=2';

async function json(command: string) {
  const { stdout, stderr, status } = await fetchline(...words(`${command} --json -`));
  return { ...(JSON.parse(stdout) as Comparison), stderr, status };
}

describe('compare', () => {
  it('gives the figures of separate runs, and keeps them', async () => {
    const command = `compare ${THREADS} --vary l1d.prefetcher=stride+next-line --jobs 1`;
    const first = await json(command);
    const run = (prefetcher: string) =>
      fetchline(
        ...words(
          `run jacobi --param size=16 --param sweeps=2 --set l1d.prefetcher=${prefetcher} --json ${prefetcher}`,
        ),
      );
    await Promise.all([run('none'), run('stride,next-line')]);
    const [none, stacked] = [readJson('none'), readJson('stride,next-line')];
    expect(first.points.map(({ digest }) => digest)).toEqual([none.digest, stacked.digest]);
    expect(first.points[1]).toMatchObject({
      level: 'l1d',
      metrics: { speedup: expect.closeTo(none.cycles / stacked.cycles, 9), ipc: null },
    });
    expect(first.stderr).toContain('2 simulated, 0 from the cache');

    const [entry] = readdirSync(path('cache/results')).map((name) => path(`cache/results/${name}`));
    const bytes = readFileSync(entry);
    bytes[bytes.length >> 1] ^= 1;
    writeFileSync(entry, bytes);
    const second = await json(command);
    expect(second.stderr).toContain('1 simulated, 1 from the cache');
    expect(second.points).toEqual(first.points);
    expect((await json(`${command} --no-cache`)).stderr).toContain('2 simulated, 0 from the cache');
  });

  it('keys results by the content of a file, not its name', async () => {
    const digestAs = async (program: string) => {
      copyFileSync(packagePath(`scenarios/programs/bin/${program}.elf`), path('guest'));
      return (await json('compare guest --vary l2.ways=4 --instructions 500')).points[0].digest;
    };
    expect(await digestAs('matmul')).not.toBe(await digestAs('jacobi'));
  });

  it('judges a mix against its members alone, over fixed cycles', async () => {
    const { points, rankedBy, stderr } = await json(
      'compare 2*matmul:threads=1:size=32 --vary l1d.prefetcher=next-line --warmup 1k --cycles 3001 --jobs 1',
    );
    expect(stderr).toContain('3 simulated');
    expect(rankedBy).toBe('weightedSpeedup');
    expect(points.map(({ metrics }) => metrics.cycles)).toEqual([3001, 3001]);
    // Two programs that compute in their private caches hardly disturb each other.
    expect(points[0].metrics.weightedSpeedup).toBeCloseTo(2, 0);
  });

  it('goes on after a failure, reruns an edited plug-in alone, and keeps names as text', async () => {
    const plugin = (body: string) =>
      writeFileSync(
        path('mine.ts'),
        `import { definePrefetcher } from 'fetchline/prefetcher';
         export default definePrefetcher({ name: 'mine', summary: 'A fixed offset', levels: ['l1d'],
           storageBits: () => 80, create: (_, host) => ({ onAccess({ line }) { ${body} } }) });`,
      );
    const command = `compare ${THREADS} --plugin mine.ts --variant =1+1:l1d.prefetcher=mine --jobs 1 --csv out.csv`;
    plugin('throw new Error("oops");');
    expect((await fetchline(...words('list prefetchers --plugin mine.ts'))).stdout).toMatch(
      /^mine .* A fixed offset/m,
    );
    const failed = await json(command);
    expect(failed.status).toBe(1);
    expect(failed.ranking.map(({ rank }) => rank)).toEqual([1, null]);
    expect(readFileSync(path('out.csv'), 'utf8')).toContain(",'=1+1,");
    for (const offset of [1, 2]) {
      plugin(`host.prefetch(line + ${offset});`);
      const { stderr, points } = await json(command);
      expect(stderr).toContain('1 simulated, 1 from the cache');
      expect(points[1].metrics.storageBits).toBe(80);
    }
  });

  it.each(['SIGINT', 'SIGKILL'] as const)('leaves no worker behind after %s', async (signal) => {
    const { child, done } = start(...words('compare jacobi:sweeps=1M --vary l2.ways=4,8 --jobs 2'));
    const workers = await eventually(() => {
      const children = readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8')
        .trim()
        .split(' ');
      expect(children).toHaveLength(2);
      return children;
    });
    child.kill(signal);
    expect((await done).status).toBe(signal === 'SIGINT' ? 130 : null);
    await eventually(() => expect(workers.filter(isAlive)).toEqual([]));
  });

  it.each([
    ['', /nothing to compare/],
    [' --vary l2.prefetcher=strid', /--vary l2.prefetcher=strid: .*stride/],
    [' --vary l2.ways=2,4 --set l2.ways=8', /every variant sets this key/],
    [' --vary l2.ways=2,4 --baseline big', /no variant "big"/],
    [' --vary l2.ways=2,4 --no-alone', /is for mixes/],
    [' --vary l2.ways=2,4 --rank-by sped', /no metric "sped"/],
    [' --vary l2.ways=2,4 --json - --csv -', /both write/],
  ])('refuses "%s"', async (options, message) => {
    expect(await fetchline(...words(`compare ${THREADS}${options}`))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});

describeWith(['cross-compiler'], "a compared program's standard input", () => {
  beforeAll(() => void compileGuest());
  const compare = (workload: string, ...rest: string[]) =>
    fetchline('compare', workload, ...words('--vary l2.ways=4 --jobs 1'), ...rest);

  it('is the file after <, and keys results by its content', async () => {
    const pointWith = async (name: string, text: string) => {
      writeFileSync(path(name), text);
      const { stdout, stderr } = await compare(`guest -- echo < ${name}`, '--json', '-');
      return { ...(JSON.parse(stdout) as Comparison).points[0], stderr };
    };
    const first = await pointWith('a.in', 'one\ntwo\n');
    await piping('one\ntwo\n', ...words('run guest --set l2.ways=4 --json piped -- echo'));
    expect(first).toMatchObject({ workload: 'guest echo < a.in', digest: readJson('piped').digest });
    expect((await pointWith('b.in', 'one\ntwo\n')).stderr).toContain('0 simulated, 1 from the cache');
    expect((await pointWith('a.in', 'one\ntoo\n')).digest).not.toBe(first.digest);
  });

  it('is refused where it could not be read, or would be overwritten', async () => {
    writeFileSync(path('a.in'), '');
    const refusals = [
      [/cannot read .*missing.in/, 'guest < missing.in'],
      [/not a regular file/, 'guest < .'],
      [/must name one file/, 'guest < a.in < b.in'],
      [/must name one file/, 'guest <'],
      [/only the first member/, '2*guest < a.in'],
      [/takes no input/, 'lock-contention < a.in'],
      [/a\.in/, 'guest < a.in', '--csv', 'a.in'],
    ] as const;
    for (const [message, workload, ...rest] of refusals)
      expect(await compare(workload, ...rest)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(message),
      });
  });
});

it('prints a study with its verdicts, in every form', async () => {
  writeFileSync(
    path('latency.yaml'),
    `format: 1
summary: Slower memory is slower
paper: { author: Wulf and McKee, title: Hitting the Memory Wall, year: 1995 }
workloads: ['${THREADS}']
set: { memory.kind: fixed }
variants: { fast: { memory.latency: 50 }, slow: { memory.latency: 500 } }
claims:
  - { text: Slow memory costs time, holds: 'cycles[slow] > cycles[fast]' }
  - { text: Slow memory saves time, ratio: 'speedup[slow]', paper: 1.5 }`,
  );
  const { stdout, status } = await fetchline(
    ...words('study latency.yaml --jobs 1 --html a.html --markdown a.md'),
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/paper 1\.5 +ours 0\.\d+ +not reproduced/);
  expect(stdout).toContain("The workloads differ from the paper's");
  expect(readFileSync(path('a.md'), 'utf8')).toMatch(
    /\| latency \| Slow memory costs time \| - \| .+ > .+ \| reproduced \|/,
  );
  expect(readFileSync(path('a.html'), 'utf8')).toContain('Slow memory saves time');
});
