import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { encodeRequest, PROTOCOL_VERSION } from '../../../clients/typescript/codec.js';
import { SUBPROTOCOLS } from '../../../clients/typescript/index.js';
import { millions, percent, printTable } from '../measure.js';
import { jacobi, mebibytes, withDaemon } from './setting.js';

const RUNS = 4;
const CLIENTS = 200;
const EVERYTHING = { statistics: true, output: true };

/** A client that counts what it gets and decodes nothing, so that it leaves the host's cores to the daemon. */
async function counter(url: string, requests: object[]) {
  const socket = new WebSocket(url, SUBPROTOCOLS.protobuf);
  const got = { socket, frames: 0, bytes: 0 };
  socket.on('message', (frame: Buffer) => (got.frames++, (got.bytes += frame.length)));
  await once(socket, 'open');
  [{ hello: { protocolVersion: PROTOCOL_VERSION } }, ...requests].forEach((request, index) =>
    socket.send(encodeRequest({ ...request, id: index + 1 }, 'protobuf')),
  );
  return got;
}

async function watched(daemon, ids: string[], work) {
  const attach = (n) => {
    const runId = ids[n % RUNS];
    // So that their subscriptions have different numbers.
    return counter(daemon.url, [
      ...Array(n % 7).fill({ get: { runId } }),
      { attach: { runId, ...EVERYTHING } },
    ]);
  };
  const crowd = await Promise.all(Array.from({ length: CLIENTS }, (_, n) => attach(n)));
  await sleep(500);
  const total = (field) => crowd.reduce((sum, each) => sum + each[field], 0);
  await work(() => ({ frames: total('frames'), bytes: total('bytes') }));
  assert.ok(crowd.every(({ socket, frames }) => socket.readyState === WebSocket.OPEN && frames > 9));
  for (const { socket } of crowd) socket.terminate();
  await sleep(200);
}

/** Spells with and without clients take turns, so that the host's moods fall on both. */
async function speed(daemon, client, ids: string[], spells: number, spellMs: number) {
  const blank = () => ({ instructions: 0, runs: 0, all: 0, frames: 0, bytes: 0, seconds: 0 });
  const sums = { alone: blank(), watched: blank() };
  async function spell(sum, received = () => ({ frames: 0, bytes: 0 })) {
    const read = async () => ({
      instructions: (await client.list()).reduce((all, run) => all + run.progress.instructions, 0),
      ...daemon.cpuSeconds(),
      ...received(),
      seconds: performance.now() / 1000,
    });
    const before = await read();
    await sleep(spellMs);
    const after = await read();
    for (const key of Object.keys(sum)) sum[key] += after[key] - before[key];
  }
  for (let left = spells; left > 0; left--) {
    await spell(sums.alone);
    await watched(daemon, ids, (received) => spell(sums.watched, received));
  }
  const row = (title, part) => {
    const [alone, seen] = [sums.alone, sums.watched].map((sum) => sum.instructions / sum[part]);
    return [title, millions(alone), millions(seen), percent(1 - seen / alone)];
  };
  printTable(
    ['M instructions for a CPU second of', 'No clients', `${CLIENTS} clients`, 'Lost'],
    [row("the runs' processes", 'runs'), row('those and the daemon', 'all')],
  );
  const { frames, bytes, seconds } = sums.watched;
  console.log(
    `The clients got ${Math.round(frames / seconds)} frames, ${mebibytes(bytes / seconds)} MiB, a second.\n`,
  );
}

async function latency(client, ids: string[], forMs: number) {
  const commands = {
    pause: (id) => client.pause(id),
    step: (id) => client.step(id, 100),
    resume: (id) => client.resume(id),
    inspect: (id) => client.inspect(id, { target: 'core0.l1d' }),
  };
  const times = Object.fromEntries(Object.keys(commands).map((name) => [name, [] as number[]]));
  for (let round = 0, end = Date.now() + forMs; Date.now() < end; round++) {
    for (const [name, command] of Object.entries(commands)) {
      const start = performance.now();
      await command(ids[round % RUNS]);
      times[name].push(performance.now() - start);
      // Unevenly, so that commands meet a slice at any point.
      await sleep((round * 7) % 25);
    }
  }
  const rows = Object.entries({ ...times, all: Object.values(times).flat() }).map(([name, list]) => {
    const sorted = list.toSorted((a, b) => a - b);
    const at = (share) => sorted[Math.ceil(share * sorted.length) - 1].toFixed(0);
    return [name, list.length, at(0.5), at(0.99), at(1)];
  });
  printTable(['Command', 'Count', 'Median ms', '99th percentile', 'Longest'], rows);
}

/** It subscribes to every slice of every run many times over, asks for large replies, and reads nothing. */
async function deafClient(daemon, client, ids: string[], forMs: number) {
  const create = { recipe: jacobi(16, 3), paused: true };
  const digestOf = async ({ id }) => (await client.result((await client.resume(id)).id)).result.digest;
  // It makes room in the queue.
  await client.pause(ids[0]);
  const expected = await digestOf(await client.create(create));
  const probe = await client.create(create);
  const subscriptions = [probe.id, ...ids].flatMap((runId) =>
    Array(20).fill({ attach: { runId, ...EVERYTHING, sampleIntervalMs: 1 } }),
  );
  const questions = Array(100).fill({ series: { runId: ids[1], patterns: ['*'], maxPoints: 50 } });
  const reading = async (when) => [when, ...Object.values(await daemon.memory()).map(mebibytes)];
  const rows = [await reading('before')];
  const { socket } = await counter(daemon.url, [...subscriptions, ...questions]);
  socket.pause();
  assert.equal(await digestOf(probe), expected);
  for (let third = 1; third <= 3; third++) {
    await sleep(forMs / 3);
    rows.push(await reading(`${((third * forMs) / 3000).toFixed(0)} s later`));
  }
  assert.doesNotMatch(daemon.log, /dropped a client/);
  socket.terminate();
  printTable(['A client that never reads', 'Live MiB', 'Resident MiB'], rows);
}

export async function clients(quick: boolean) {
  await withDaemon(['--concurrency', `${RUNS}`], async (daemon, client) => {
    const ids = [];
    while (ids.length < RUNS) ids.push((await client.create({ recipe: jacobi(64) })).id);
    // Until V8 has compiled the model.
    await sleep(quick ? 4000 : 12_000);
    await speed(daemon, client, ids, quick ? 1 : 8, 2500);
    await watched(daemon, ids, () => latency(client, ids, quick ? 3000 : 25_000));
    await deafClient(daemon, client, ids, quick ? 3000 : 12_000);
  });
}
