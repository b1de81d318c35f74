// What Redis adds to a sweep: node test/bench/run.js distribution [overhead|jobs|heartbeats|inputs]...
// Needs Linux and redis-server. Simulations run in child processes, so all other CPU time is coordination.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../../src/kernel/package-path.js';
import { RedisServer } from '../support/redis-server.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { percent, printTable, scratch } from './measure.js';

const LONG_JOBS = Number(process.env.JOBS ?? 8);
const LONG = `workloads: ["matmul:size=512"]\ninstructions: ${process.env.INSTRUCTIONS ?? '8M'}`;
const TINY = 'workloads: [tiny.trace]';
const [FEW, MANY] = [50, 450];
const INPUT_MIB = 512;
const [IDLE_WORKERS, IDLE_SECONDS] = [8, 20];
const TICKS_A_SECOND = 100;

writeFileSync(join(scratch, 'tiny.trace'), mixedTrace(100));
const ownTime = join(scratch, 'own-time.cjs');
writeFileSync(
  ownTime,
  `process.on('exit', () => process.send || console.log(JSON.stringify(process.cpuUsage())));`,
);

function start(name: string, words: string[]) {
  const child = spawn(process.execPath, ['--require', ownTime, packagePath('dist/cli.js'), ...words], {
    cwd: scratch,
    env: { ...process.env, FETCHLINE_CACHE: join(scratch, name) },
  });
  let [output, errors] = ['', ''];
  child.stdout.on('data', (text) => (output += text));
  child.stderr.on('data', (text) => (errors += text));
  const seconds = once(child, 'close').then(([status]) => {
    if (status !== 0) throw new Error(`the ${name} failed: ${errors}`);
    const { user, system } = JSON.parse(output);
    return (user + system) / 1e6;
  });
  return { child, seconds };
}

/** The CPU seconds of a process's children, both ended and running. */
function childSeconds(pid: number): number {
  const ticks = (of: number | string) =>
    readFileSync(`/proc/${of}/stat`, 'utf8').split(') ')[1].split(' ').map(Number);
  const running = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
  const own = running.reduce((sum, child) => sum + ticks(child)[11] + ticks(child)[12], 0);
  return (ticks(pid)[13] + ticks(pid)[14] + own) / TICKS_A_SECOND;
}

async function figuresOf(server: RedisServer) {
  const info = await server.ask((redis) => redis.info());
  const figure = (name: string) => Number(new RegExp(`^${name}:(.*)`, 'm').exec(info)![1]);
  return {
    redis: figure('used_cpu_sys') + figure('used_cpu_user'),
    commands: figure('total_commands_processed'),
    bytesIn: figure('total_net_input_bytes'),
    bytesOut: figure('total_net_output_bytes'),
    peakBytes: figure('used_memory_peak'),
  };
}

/** A new Redis and a new worker serve `work`, which gives the submitter's CPU seconds. Start-up counts. */
async function withWorker(work: (url: string) => Promise<number>) {
  const server = new RedisServer();
  await server.start();
  const worker = start('worker', ['worker', '--redis', server.url, '--jobs', '1']);
  try {
    await once(worker.child.stderr, 'data');
    const submitter = await work(server.url);
    const simulation = childSeconds(worker.child.pid!);
    const figures = await figuresOf(server);
    worker.child.kill('SIGTERM');
    return { ...figures, submitter, simulation, worker: await worker.seconds };
  } finally {
    worker.child.kill('SIGKILL');
    await server.remove();
  }
}

function sweep(jobs: number, work: string, ...words: string[]) {
  const file = join(scratch, 'sweep.yaml');
  const grid = `{ l2.prefetcher: best-offset, l2.prefetcher.roundMax: 101..${99 + jobs} }`;
  writeFileSync(file, `format: 1\nset: { cores: 1 }\n${work}\nsweep: { grid: ${grid} }`);
  return start('submitter', ['study', file, '--no-cache', '--quiet', ...words]).seconds;
}

const distributed = (jobs: number, work: string) => withWorker((url) => sweep(jobs, work, '--redis', url));

const PARTS = {
  async overhead() {
    const { submitter, worker, redis, simulation } = await distributed(LONG_JOBS, LONG);
    // A local run's coordinator does no less for long jobs than for these short ones.
    const local = await sweep(LONG_JOBS, TINY, '--jobs', '1');
    const added = submitter + worker + redis - local;
    const seconds = [simulation / LONG_JOBS, submitter, worker, redis, local, added / LONG_JOBS];
    printTable(
      ['jobs', 'CPU s a job', 'submitter', 'worker', 'Redis', 'local submitter', 'added a job', 'share'],
      [[LONG_JOBS, ...seconds.map((each) => each.toFixed(2)), percent(added / (simulation + local))]],
    );
  },

  async jobs() {
    const [few, many] = [await distributed(FEW, TINY), await distributed(MANY, TINY)];
    const each = (name: keyof typeof few, scale = 1) =>
      ((scale * (many[name] - few[name])) / (MANY - FEW)).toFixed(1);
    printTable(
      ['commands a job', 'bytes in', 'bytes out', 'Redis ms', 'submitter ms', 'worker ms'],
      [
        [
          each('commands'),
          each('bytesIn'),
          each('bytesOut'),
          each('redis', 1000),
          each('submitter', 1000),
          each('worker', 1000),
        ],
      ],
    );
  },

  async heartbeats() {
    const watch = async (count: number) => {
      const server = new RedisServer();
      await server.start();
      const workers = Array.from({ length: count }, () => start('worker', ['worker', '--redis', server.url]));
      await Promise.all(workers.map(({ child }) => once(child.stderr, 'data')));
      await sleep(5000);
      const before = await figuresOf(server);
      const after = await sleep(1000 * IDLE_SECONDS).then(() => figuresOf(server));
      for (const { child } of workers) child.kill('SIGTERM');
      await Promise.all(workers.map(({ seconds }) => seconds));
      await server.remove();
      return (name: keyof typeof before) => after[name] - before[name];
    };
    const [bare, manned] = await Promise.all([watch(0), watch(IDLE_WORKERS)]);
    const each = (name: Parameters<typeof bare>[0], scale = 1) =>
      ((scale * (manned(name) - bare(name))) / IDLE_WORKERS / IDLE_SECONDS).toFixed(2);
    printTable(
      ["commands a worker's second", 'bytes in', 'bytes out', 'Redis ms'],
      [[each('commands'), each('bytesIn'), each('bytesOut'), each('redis', 1000)]],
    );
  },

  async inputs() {
    const file = join(scratch, 'input');
    for (let written = 0; written < INPUT_MIB; written++) appendFileSync(file, randomBytes(2 ** 20));
    const words = 'compare matmul:size=16 --vary l2.ways=4 --file input --no-cache --quiet --redis';
    const startedAt = performance.now();
    const run = await withWorker((url) => start('submitter', [...words.split(' '), url]).seconds);
    const seconds = [(performance.now() - startedAt) / 1000, run.submitter, run.worker, run.redis];
    printTable(
      ['input MiB', 'wall s', 'submitter', 'worker', 'Redis', "Redis's peak MiB"],
      [[INPUT_MIB, ...seconds.map((each) => each.toFixed(2)), Math.round(run.peakBytes / 2 ** 20)]],
    );
  },
};

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(PARTS)) await PARTS[name as keyof typeof PARTS]();
