import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { childrenOf } from '../../daemon/served.js';
import { fetchline, percent, printTable } from '../measure.js';
import { jacobi, withDaemon } from './setting.js';

const SIZE = 512;
const FORKS = 3;

async function timed(daemon, work) {
  const before = daemon.cpuSeconds().all;
  const value = await work();
  return { value, seconds: daemon.cpuSeconds().all - before };
}

/** The CPU time of the daemon and all its processes, until a run stands paused at the same cycle. */
export async function fork(quick: boolean) {
  const warm = quick ? 500_000 : 10_000_000;
  await withDaemon([], async (daemon, client) => {
    const create = { recipe: jacobi(SIZE), cycles: warm + 10_000, paused: true };
    const parent = await timed(daemon, async () => client.step((await client.create(create)).id, warm));
    const { id, progress } = parent.value;
    const rows = [[`Warming for ${progress.instructions} instructions`, parent.seconds.toFixed(2), '']];
    const ids = [id];
    for (let number = 1; number <= FORKS; number++) {
      const { seconds } = await timed(daemon, async () => {
        ids.push((await client.fork(id, { paused: true })).id);
        // This is answered only once the fork has caught up.
        assert.equal((await client.inspect(ids[number])).cycle, warm);
      });
      rows.push([`Fork ${number}`, seconds.toFixed(2), (parent.seconds / seconds).toFixed(1)]);
    }
    const digests = new Set();
    for (const each of ids) digests.add((await client.result((await client.resume(each)).id)).result.digest);
    assert.equal(digests.size, 1);
    printTable(['What', 'CPU seconds', 'Times cheaper'], rows);
  });
}

/** One run with its samples and checkpoints, the daemon's own time included, against the same run embedded. */
export async function recording(quick: boolean) {
  const cycles = quick ? 500_000 : 2_000_000;
  const recipe = jacobi(SIZE);
  const words = [
    'jacobi',
    ...recipe.parameters.flatMap((each) => ['--param', each]),
    '--cycles',
    `${cycles}`,
  ];
  await withDaemon([], async (daemon, client) => {
    const rows = [];
    for (let round = 1; round <= (quick ? 1 : 3); round++) {
      const embedded = fetchline(words);
      const { value: id, seconds } = await timed(daemon, async () => {
        const { id } = await client.create({ recipe, cycles });
        assert.equal((await client.result(id)).result.digest, embedded.digest);
        while (childrenOf(daemon.pid).length > 0) await sleep(20);
        return id;
      });
      const samples = (await client.series(id, { maxPoints: 1 })).total;
      const more = percent(seconds / embedded.seconds - 1);
      rows.push([round, embedded.seconds.toFixed(2), seconds.toFixed(2), more, samples]);
    }
    printTable(['Round', 'Embedded, CPU s', 'On the daemon, CPU s', 'More', 'Samples'], rows);
  });
}
