// The dashboard in Chromium on a 64-core run with a million samples behind it. The run, its statistics' names,
// its topology and its timeline are real. The samples are synthetic rows, written through the daemon's SampleLog.
import { mkdtempSync, rmSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { pino } from 'pino';
import { connect } from '../../clients/typescript/index.js';
import { startDaemon } from '../../src/daemon/daemon.js';
import { RunFolder } from '../../src/daemon/store/run-folder.js';
import { SampleLog } from '../../src/daemon/store/sample-log.js';
import { launchChromium } from '../support/chromium.js';

const [CORES, SAMPLES, SAMPLE_CYCLES] = [64, 1_000_000, 100];
const ROUNDS = Number(process.argv[2] ?? 6);
const WATCH_SECONDS = 10;
const MiB = 2 ** 20;

const dataDir = mkdtempSync(join(tmpdir(), 'fetchline-dashboard-'));
process.on('exit', () => rmSync(dataDir, { recursive: true, force: true }));
const start = () =>
  startDaemon({ host: '127.0.0.1', port: 0, dataDir, auth: true, log: pino({ level: 'silent' }) });
const lockRun = (rounds) => ({
  recipe: {
    bundled: ['lock-contention'],
    parameters: ['lock=tas', `threads=${CORES}`, `rounds=${rounds}`],
    settings: [`cores=${CORES}`],
  },
  timeline: true,
});

async function endedRun() {
  const daemon = await start();
  const client = await connect(daemon.url);
  const { id } = await client.create(lockRun(2));
  await client.result(id);
  client.close();
  await daemon.stop();
  return id;
}

/** Rows have the run's full width. To be quick to write, only the first columns move, and the rest are zero. */
function fillSamples(runId) {
  const folder = new RunFolder(join(dataDir, 'runs', runId));
  const real = new SampleLog(folder, Infinity);
  const moving = real.names.filter((name) =>
    /^(core\d+\.instructions|llc\.misses|dram\.reads|interconnect\.flits)$/.test(name),
  );
  const names = [...new Set([...moving, ...real.names])];
  real.cut(-1);
  rmSync(folder.file('sample-names.json'));

  const log = new SampleLog(folder, Infinity);
  const totals = new Float64Array(moving.length);
  // A stored block of deflate, and then a compressed one that is the same for all.
  const header = Buffer.from([0, 0, 0, 0, 0]);
  header.writeUInt16LE(totals.byteLength, 1);
  header.writeUInt16LE(0xffff - totals.byteLength, 3);
  const zeros = deflateRawSync(new Float64Array(names.length - moving.length), { level: 9 });
  for (let sample = 0; sample < SAMPLES;) {
    const batch = Array.from({ length: 10_000 }, () => {
      const wave = Math.sin(++sample / 40_000) + Math.sin(sample / 300) / 4;
      for (let column = 0; column < totals.length; column++)
        totals[column] += Math.round(60 + column + 30 * wave);
      return {
        progress: { cycle: sample * SAMPLE_CYCLES, instructions: 0, phase: 'measuring' },
        newNames: sample === 1 ? names : [],
        row: Buffer.concat([header, Buffer.from(totals.buffer), zeros]),
      };
    });
    log.append(batch, 0);
  }
  console.log(`${log.count.toLocaleString('en')} samples of ${names.length.toLocaleString('en')} statistics`);
}

const storedId = await endedRun();
fillSamples(storedId);
const daemon = await start();
const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
page.setDefaultTimeout(120_000);
page.on('pageerror', (error) => {
  console.error(error);
  process.exitCode = 1;
});
await page.addInitScript(() => {
  globalThis.longestTask = 0;
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries())
      globalThis.longestTask = Math.max(globalThis.longestTask, duration);
  }).observe({ entryTypes: ['longtask'] });
});
await page.goto(daemon.url);
const devTools = await page.context().newCDPSession(page);
await devTools.send('Performance.enable', { timeDomain: 'threadTicks' });
const metrics = async () =>
  Object.fromEntries(
    (await devTools.send('Performance.getMetrics')).metrics.map(({ name, value }) => [name, value]),
  );
const open = (hash) => page.evaluate((next) => void (location.hash = next), hash);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function measure(label, work) {
  await page.evaluate(() => void (globalThis.longestTask = 0));
  const [before, cpuBefore] = [await metrics(), process.cpuUsage()];
  const waits = await work();
  const [share, unit] = waits ? [waits.length, 'a zoom'] : [WATCH_SECONDS, 'a second'];
  const pageMs = (1000 * ((await metrics()).TaskDuration - before.TaskDuration)) / share;
  const { user, system } = process.cpuUsage(cpuBefore);
  const longest = await page.evaluate(() => globalThis.longestTask);
  await devTools.send('HeapProfiler.collectGarbage');
  const { JSHeapUsedSize, Nodes } = await metrics();
  const figures = [
    waits && `drawn after ${Math.round(median(waits))} ms (slowest ${Math.round(Math.max(...waits))})`,
    `longest task ${longest === 0 ? 'under 50' : Math.round(longest)} ms`,
    `CPU ${unit}: page ${Math.round(pageMs)} ms, daemon ${Math.round((user + system) / 1000 / share)} ms`,
    `heap ${(JSHeapUsedSize / MiB).toFixed(1)} MiB`,
    `${Nodes} nodes`,
  ];
  console.log(`${label}: ${figures.filter(Boolean).join(', ')}`);
}

/** From all of the run down to a hundred samples. */
async function zooms(round) {
  const waits = [];
  for (const samples of [SAMPLES, 100_000, 10_000, 1000, 100]) {
    const from = samples === SAMPLES ? 0 : (round + 1) * 1000 * SAMPLE_CYCLES;
    const startMs = performance.now();
    await open(`#/run/${storedId}/series?from=${from}&to=${from + samples * SAMPLE_CYCLES}`);
    await page.waitForFunction((wanted) => {
      const shown = /of the ([\d,]+) in this range/.exec(document.body.textContent)?.[1].replaceAll(',', '');
      return Math.abs(shown - wanted) < 5;
    }, samples);
    waits.push(performance.now() - startMs);
  }
  return waits;
}

for (let round = 0; round < ROUNDS; round++) await measure(`Zooms, round ${round + 1}`, () => zooms(round));

const client = await connect(daemon.url);
const busy = await client.create({
  recipe: {
    bundled: ['lock-contention'],
    parameters: ['threads=2', 'rounds=40000', 'inside=0', 'outside=0'],
    preset: 'in-order',
  },
  timeline: true,
});
await client.result(busy.id);
const { threads } = (await client.view(busy.id, 'timeline')).programs[0];
const [[firstCycle], [, lastCycle]] = [threads[0].spans[0], threads[0].spans.at(-1)];
await open(`#/run/${busy.id}/threads`);
await page.getByRole('img', { name: 'Threads of' }).waitFor();
await measure(`A timeline of ${threads.flatMap(({ spans }) => spans).length} spans`, async () => {
  const waits = [];
  for (const share of [0.99, 0.5, 0.1, 0.01, 0.001]) {
    const [startMs, to] = [performance.now(), Math.round(firstCycle + share * (lastCycle - firstCycle))];
    await open(`#/run/${busy.id}/threads?from=${firstCycle}&to=${to}`);
    await page.getByText(`to ${to.toLocaleString('en')}`).waitFor();
    waits.push(performance.now() - startMs);
  }
  return waits;
});

const live = await client.create({ ...lockRun(1e6), cyclesPerSecond: 20_000 });
while ((await client.get(live.id)).progress.phase !== 'measuring') await page.waitForTimeout(500);
for (const view of ['machine', 'series', 'threads', 'statistics', 'machine']) {
  await measure(`Live, ${view}`, async () => {
    await open(`#/run/${live.id}/${view}`);
    await page.waitForTimeout(1000 * WATCH_SECONDS);
  });
}
console.log(`The host's load average: ${loadavg()[0].toFixed(1)}`);
client.close();
await browser.close();
await daemon.stop();
