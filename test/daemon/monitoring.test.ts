import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pino } from 'pino';
import protobuf from 'protobufjs';
import { filter, firstValueFrom } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RunReader } from '../../src/daemon/monitoring/run-reader.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { eventually } from '../cli/harness.js';
import { describeWith } from '../support/requirements.js';
import { jacobi, temporaryFolder, testDaemon } from './harness.js';

const ENDLESS = { recipe: jacobi(1e6, { settings: ['l2.prefetcher=next-line'] }) };

const scrape = async (url) => (await fetch(url.replace('/?', '/metrics?'))).text();
const valueOf = (text, series) =>
  Number(
    text
      .split('\n')
      .find((line) => line.startsWith(`${series} `))
      ?.slice(series.length),
  );

async function pausedAt(client, cycle, create = {}) {
  const { id } = await client.create({ ...ENDLESS, paused: true, ...create });
  return client.step(id, cycle);
}

describe('the series of runs', () => {
  it("are the run's own statistics, start anew at a rewind, and go with the run", async () => {
    const daemon = await testDaemon();
    const client = await daemon.client();
    const { id, progress } = await pausedAt(client, 20_000);
    const samples = client.attach(id, { statistics: true }).pipe(filter(({ kind }) => kind === 'sample'));
    const { statistics } = (await firstValueFrom(samples)).sample;
    const overCores = (name) =>
      [0, 1, 2, 3].reduce((sum, core) => sum + statistics[`core${core}.${name}`], 0);
    const text = await scrape(daemon.url);
    for (const [name, labels, expected] of [
      ['cycles', '', 20_000],
      ['instructions', '', progress.instructions],
      ['cache_misses', ',cache="l1d"', overCores('l1d.misses')],
      ['cache_accesses', ',cache="llc"', statistics['llc.accesses']],
      ['prefetches_issued', ',cache="l2"', overCores('l2.prefetch.issued')],
      ['prefetch_outcomes', ',cache="l2",outcome="late"', overCores('l2.prefetch.late')],
      ['branch_mispredicts', '', overCores('branch.mispredicts')],
      ['invalidations', '', statistics['coherence.invalidations']],
      ['dram_requests', ',kind="read"', statistics['dram.reads']],
    ]) {
      expect(expected, name).toBeGreaterThan(0);
      expect(valueOf(text, `fetchline_run_${name}_total{run="${id}",epoch="0"${labels}}`), name).toBe(
        expected,
      );
    }
    const manual = readFileSync(packagePath('docs/monitoring.md'), 'utf8');
    const served = [...text.matchAll(/^# TYPE (\S+)/gm)].map(([, name]) => name);
    expect(served.filter((name) => !manual.includes(`\`${name}`))).toEqual([]);

    await client.rewind(id, 5000);
    const rewound = await scrape(daemon.url);
    expect(valueOf(rewound, `fetchline_run_cycles_total{run="${id}",epoch="1"}`)).toBe(5000);
    expect(rewound).not.toContain('epoch="0"');
    await client.cancel(id);
    expect(await scrape(daemon.url)).not.toContain(id);
  });

  it('are capped, with running runs first', async () => {
    const daemon = await testDaemon({ limits: { measuredRuns: 1 } });
    const client = await daemon.client();
    const paused = await pausedAt(client, 1);
    const running = await client.create({ ...ENDLESS, cyclesPerSecond: 1000 });
    await eventually(async () =>
      expect(await scrape(daemon.url)).toContain(`cycles_total{run="${running.id}"`),
    );
    const text = await scrape(daemon.url);
    expect(text).not.toContain(paused.id);
    expect(valueOf(text, 'fetchline_unmeasured_runs')).toBe(1);
  });

  it('cost a run one reading for each scrape, and nothing in between', async () => {
    const info = { state: 'RUNNING', epoch: 0, progress: { cycle: 7, instructions: 9 } };
    const run = { info, record: {}, liveStatistics: null, watchers: new Set() };
    const reader = new RunReader(run);
    const reading = reader.read();
    expect([...run.watchers].map((watcher) => watcher.wantsStatistics())).toEqual([true]);
    run.liveStatistics = { 'llc.misses': 3 };
    reader.runChanged('slice');
    expect(await reading).toEqual({ epoch: 0, cycle: 7, instructions: 9, statistics: { 'llc.misses': 3 } });
    expect(run.watchers.size).toBe(0);
  });
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Scrapes the daemon as docs/monitoring.md says to, and gives a function that asks it. */
async function startPrometheus({ url, dataDir }) {
  const folder = temporaryFolder();
  const job = {
    job_name: 'fetchline',
    scrape_interval: '500ms',
    authorization: { credentials_file: join(dataDir, 'token') },
    static_configs: [{ targets: [new URL(url).host] }],
  };
  writeFileSync(join(folder, 'prometheus.yml'), JSON.stringify({ scrape_configs: [job] }));
  const address = `127.0.0.1:${await freePort()}`;
  const words = [
    '--config.file=prometheus.yml',
    '--storage.tsdb.path=data',
    `--web.listen-address=${address}`,
  ];
  const child = spawn('prometheus', words, { cwd: folder, stdio: 'ignore' });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill('SIGKILL'), await exited));
  return async (query) => {
    const reply = await (
      await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)
    ).json();
    expect(reply.error, query).toBeUndefined();
    return reply.data.result;
  };
}

describeWith(['prometheus'], 'Prometheus', () => {
  it('finds no fault in the metrics, scrapes them, and answers every query of the dashboard', async () => {
    const daemon = await testDaemon();
    const [client, ask] = await Promise.all([daemon.client(), startPrometheus(daemon)]);
    const name = 'a "name"\\\nof mine';
    const create = { name, cycles: 1e9, cyclesPerSecond: 2000 };
    const { id } = await pausedAt(client, 20_000, create);
    const lint = spawnSync('promtool', ['check', 'metrics'], {
      input: await scrape(daemon.url),
      encoding: 'utf8',
    });
    expect(lint).toMatchObject({ status: 0, stdout: '', stderr: '' });
    await eventually(async () =>
      expect(
        await ask('fetchline_run_cycles_total * on (run) group_left (name) fetchline_run_info'),
      ).toMatchObject([{ metric: { run: id, name }, value: [expect.any(Number), '20000'] }]),
    );

    await client.resume(id);
    const { panels, templating } = JSON.parse(
      readFileSync(packagePath('docs/grafana-dashboard.json'), 'utf8'),
    );
    const variables = { __rate_interval: '1m', instance: '.+', run: id, cache: 'l2' };
    const queries = [
      ...panels.flatMap(({ targets }) => targets.map(({ expr }) => expr)),
      ...templating.list.flatMap(({ query }) => /^label_values\((.*), \w+\)$/.exec(query)?.[1] ?? []),
    ].map((query) => query.replace(/\$(\w+)/g, (_, variable) => variables[variable]));
    expect(queries.length).toBeGreaterThan(panels.length);
    await eventually(async () => {
      const [{ value }] = await ask('rate(fetchline_run_instructions_total[1m])');
      expect(Number(value[1])).toBeGreaterThan(0);
    });
    for (const query of queries) expect(await ask(query), query).not.toEqual([]);
  });
});

/** As much of OTLP's ExportMetricsServiceRequest as the daemon uses, so that no code of the sender reads it. */
const Push = protobuf
  .parse(
    `syntax = "proto3";
    message Push { repeated Batch batches = 1; }
    message Batch { Resource resource = 1; repeated Scope scopes = 2; }
    message Resource { repeated Pair attributes = 1; }
    message Scope { repeated Metric metrics = 2; }
    message Metric { string name = 1; string unit = 3; Points gauge = 5; Points sum = 7; }
    message Points { repeated Point points = 1; int32 temporality = 2; bool monotonic = 3; }
    message Point { fixed64 start = 2; fixed64 time = 3; double value = 4; repeated Pair attributes = 7; }
    message Pair { string key = 1; Value value = 2; }
    message Value { string text = 1; }`,
  )
  .root.lookupType('Push');

it('pushes its metrics by OTLP, and says once that the receiver refuses them', async () => {
  const pushes = [];
  let status = 400;
  const receiver = createServer(async (request, response) => {
    const [batch] = Push.toObject(Push.decode(await buffer(request)), { longs: Number }).batches;
    const metrics = Object.fromEntries(
      batch.scopes.flatMap((scope) => scope.metrics).map((each) => [each.name, each]),
    );
    pushes.push({ path: request.url, resource: batch.resource, metrics });
    response.writeHead(status).end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => void receiver.close());
  const logged = [];
  const log = pino({}, { write: (line) => logged.push(JSON.parse(line).msg) });
  const otlp = { url: `http://127.0.0.1:${receiver.address().port}/v1/metrics`, intervalMs: 300 };
  const daemon = await testDaemon({ log, otlp });
  const { id } = await pausedAt(await daemon.client(), 3000);
  await eventually(() => expect(pushes.length).toBeGreaterThan(2));
  expect(logged.filter((text) => text.includes('push'))).toEqual(['cannot push metrics; check --otlp']);
  status = 200;
  await eventually(() => expect(logged).toContain('pushing metrics again'));

  const pair = (key, text) => ({ key, value: { text } });
  await eventually(() =>
    expect(pushes.at(-1).metrics.fetchline_run_cycles_total.sum).toMatchObject({
      temporality: 2,
      monotonic: true,
      points: [{ value: 3000, attributes: [pair('run', id), pair('epoch', '0')] }],
    }),
  );
  const [first, last] = [pushes[0], pushes.at(-1)];
  expect(last.path).toBe('/v1/metrics');
  expect(last.resource.attributes).toContainEqual(pair('service.name', 'fetchline'));
  expect(last.metrics.fetchline_clients.gauge.points).toMatchObject([{ value: 1 }]);
  expect(last.metrics.process_resident_memory_bytes.unit).toBe('By');
  const [early, late] = [first, last].map(({ metrics }) => metrics.process_cpu_seconds_total.sum.points[0]);
  expect(late.start).toBe(early.start);
  expect(late.time).toBeGreaterThan(early.time);
});
