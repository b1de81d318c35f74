import { createHash } from 'node:crypto';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { packagePath } from '../../../src/kernel/package-path.js';
import { eventually, sandbox } from '../../cli/harness.js';
import { reader } from '../../daemon/guests.js';
import { PASSWORD, RedisServer } from '../../support/redis-server.js';
import { describeWith } from '../../support/requirements.js';
import { mixedTrace } from '../../support/synthetic-trace.js';

const SWEEP = `format: 1
workloads: [a.trace]
instructions: 150
set: { llc.size: 64KiB, l2.size: 16KiB, l1d.prefetcher: none }
sweep: { grid: { l2.prefetcher: next-line, l2.prefetcher.degree: 1..10, l2.prefetchQueue: 1..20 } }`;
/** With the baseline. */
const RUNS = 201;

describeWith(['redis'], 'workers', () => {
  const home = sandbox();
  const hosts = [sandbox(), sandbox()];
  const stranger = sandbox({ cli: home.path('other/dist/cli.js') });
  const server = new RedisServer();
  const trace = mixedTrace(40_000);
  let workers = [];
  let local;

  async function startWorker(host, ...words) {
    const worker = host.start('worker', '--redis', server.url, '--jobs', '1', ...words);
    workers.push(worker);
    await worker.until('stderr', /takes jobs from/);
    return worker;
  }
  const jobsDone = (worker): string[] => worker.text('stderr').match(/job \w+(?= .* done in)/g) ?? [];
  const untilDone = (count) =>
    eventually(() => expect(workers.flatMap(jobsDone).length).toBeGreaterThan(count));
  const submit = (command) =>
    home.start(...command.split(' '), '--redis', server.url, '--no-cache', '--json', '-');
  const pointsOf = ({ stdout }) => JSON.parse(stdout).experiments[0].points;

  beforeAll(async () => {
    writeFileSync(home.path('a.trace'), trace);
    writeFileSync(home.path('s.yaml'), SWEEP);
    await server.start();
    local = pointsOf(await home.fetchline('study', 's.yaml', '--jobs', '1', '--json', '-'));
  });
  afterEach(async () => {
    for (const { child } of workers) child.kill('SIGTERM');
    for (const { stderr } of await Promise.all(workers.map(({ done }) => done)))
      expect(stderr).not.toContain('hunter');
    workers = [];
  });
  afterAll(() => server.remove());

  it('give the points of a local sweep, from inputs that came through Redis', async () => {
    expect(new Set(local.map(({ digest }) => digest)).size).toBeGreaterThan(20);
    await Promise.all(hosts.map((host) => startWorker(host)));
    const result = await submit('study s.yaml').done;
    expect(result.stderr).toContain(`${RUNS} simulated`);
    expect(pointsOf(result)).toEqual(local);
    const hash = createHash('sha256').update(trace).digest('hex');
    for (const host of hosts)
      expect(readFileSync(host.path(`cache/inputs/${hash}/data`)).equals(trace)).toBe(true);
    await untilDone(RUNS - 1);
    expect(workers.flatMap(jobsDone)).toHaveLength(RUNS);
    expect(await server.ask((redis) => redis.keys('fetchline:[ci]*'))).toEqual([]);
  });

  it('hand an empty folder to the guest', async () => {
    writeFileSync(home.path('reader'), reader());
    mkdirSync(home.path('empty'));
    await startWorker(hosts[0]);
    const compare = (...words) =>
      home.fetchline('compare', 'reader -- empty', '--vary', 'cores=1', '--redis', server.url, ...words);
    expect((await compare()).stderr).toContain('ended with status 2');
    const { status, stderr } = await compare('--file', 'empty');
    expect(status, stderr).toBe(0);
  });

  it('lose and double nothing when Redis restarts, with old data or none, and a worker is killed', async () => {
    const [victim, survivor] = await Promise.all(hosts.map((host) => startWorker(host)));
    const study = submit('study s.yaml');
    // The submitter stands still meanwhile, or a fast host would finish first.
    const disturb = async (after, disturbance) => {
      await untilDone(after);
      study.child.kill('SIGSTOP');
      await disturbance();
      expect(workers.flatMap(jobsDone).length).toBeLessThan(RUNS);
      study.child.kill('SIGCONT');
    };
    await disturb(5, () => server.ask((redis) => redis.save()));
    await disturb(40, () => server.kill().then(() => server.start({ keepData: true })));
    await disturb(80, () => server.kill());
    await study.until('stderr', /Redis at redis:\/\/127.0.0.1:\d+ does not answer/);
    await server.start();
    await untilDone(110);
    const before = jobsDone(victim).length;
    await eventually(() => expect(jobsDone(victim).length).toBeGreaterThan(before));
    victim.child.kill('SIGKILL');
    expect(workers.flatMap(jobsDone).length).toBeLessThan(RUNS);

    const result = await study.done;
    expect(result.stderr).not.toContain('hunter');
    expect(pointsOf(result)).toEqual(local);
    // The victim may have died between finishing its last job and delivering it.
    const done = [...jobsDone(victim).slice(0, -1), ...jobsDone(survivor)];
    expect(new Set(done).size).toBe(done.length);
    expect(done.length).toBeGreaterThanOrEqual(RUNS - 1);
  }, 240_000);

  it('pass on a job that is under way, whether they are stopped or killed', async () => {
    await server.ask((redis) => redis.flushall());
    const locks = () => server.ask((redis) => redis.keys('fetchline:*:lock'));
    const study = submit('compare matmul --set cores=1 --vary l2.ways=4 --instructions 3M');
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      const worker = await startWorker(hosts[0]);
      await eventually(async () => expect(await locks()).toHaveLength(1));
      worker.child.kill(signal);
      await worker.done;
      expect(await locks()).toHaveLength(signal === 'SIGTERM' ? 0 : 1);
    }
    await startWorker(hosts[1]);
    expect((await study.done).status).toBe(0);
    await untilDone(0);
    expect(workers.map((worker) => jobsDone(worker).length)).toEqual([0, 0, 1]);
  });

  it('refuse the jobs of another model version, and both sides say so', async () => {
    for (const name of ['dist', 'package.json'])
      cpSync(packagePath(name), home.path(`other/${name}`), { recursive: true });
    symlinkSync(packagePath('node_modules'), home.path('other/node_modules'));
    appendFileSync(home.path('other/dist/trace-worker.js'), '// Another build.\n');
    const worker = await startWorker(stranger);
    const study = submit('compare a.trace --vary l2.ways=4 --instructions 100');
    const versions = 'it runs Fetchline .* \\(model \\w+\\), and this is .* \\(model \\w+\\)';
    await worker.until('stderr', new RegExp(`refusing the jobs of .*: ${versions}`));
    await study.until('stderr', new RegExp(`refuses these jobs: ${versions}`));
    await study.until('stderr', /no worker at .* runs this model version/);
    study.child.kill('SIGINT');
    expect((await study.done).status).toBe(130);
    expect(jobsDone(worker)).toEqual([]);
  });

  it('run a plug-in only if it is on their own command line, and hand a program its files', async () => {
    const plugin = (offset) => `import { definePrefetcher } from 'fetchline/prefetcher';
      export default definePrefetcher({ name: 'mine', summary: 'An offset', levels: ['l1d'],
        create: (_, host) => ({ onAccess({ line }) { host.prefetch(line + ${offset}); } }) });`;
    writeFileSync(home.path('mine.ts'), plugin(1));
    writeFileSync(hosts[0].path('mine.ts'), plugin(2));
    writeFileSync(hosts[1].path('renamed.ts'), plugin(1));
    writeFileSync(home.path('blank'), '');
    const command = 'compare jacobi:size=8:sweeps=1 --file blank --plugin mine.ts --vary l1d.prefetcher=mine';
    const unfit = await startWorker(hosts[0], '--plugin', 'mine.ts');
    const study = submit(command);
    await unfit.until('stderr', /refusing the jobs of .* that need its mine.ts/);
    await study.until('stderr', /no worker .* plug-ins .*--plugin mine.ts/);
    await untilDone(0);
    const fit = await startWorker(hosts[1], '--plugin', 'renamed.ts', '--idle', '8');
    const remote = await study.done;
    const here = await home.fetchline(...command.split(' '), '--jobs', '1', '--json', '-');
    expect(JSON.parse(remote.stdout).points).toEqual(JSON.parse(here.stdout).points);
    expect(await fit.done).toMatchObject({ status: 0, stderr: expect.stringContaining('8 s without a job') });
    expect([unfit, fit].map((worker) => jobsDone(worker).length)).toEqual([1, 1]);
    expect(readdirSync(hosts[1].path('cache/inputs'))).toContain(createHash('sha256').digest('hex'));
  });

  it('are waited for aloud, and not for ever', async () => {
    await server.ask((redis) => redis.flushall());
    const { status, stderr } = await submit('compare a.trace --vary l2.ways=4 --wait 1').done;
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /no worker at redis:\/\/127.0.0.1:\d+ is connected; start .* \(waiting up to 1 s\)/,
    );
    expect(stderr).toMatch(/failed: a.trace: no worker .*gave up after 1 s/);
  });

  it('need a Redis that answers, and never show its password', async () => {
    const refusal = async (...words) => {
      const { status, stdout, stderr } = await home.fetchline(...words);
      expect([status, /hunter/.test(stdout + stderr)]).toEqual([2, false]);
      return stderr;
    };
    expect(await refusal('worker', '--redis', server.url.replace('2%', '3%'))).toContain('give its password');
    expect(await refusal('worker', '--redis', `redis://:${PASSWORD}@127.0.0.1`)).toContain('percent-encoded');
    expect(await refusal('study', 's.yaml', `--reddis=${server.url}`)).toContain('unknown option');
    await server.kill();
    expect(await refusal('study', 's.yaml', '--redis', server.url, '--json', 'out')).toMatch(
      /cannot use Redis at .*ECONNREFUSED/,
    );
    expect(existsSync(home.path('out'))).toBe(false);
  });
});
