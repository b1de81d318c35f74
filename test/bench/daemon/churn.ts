import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { lastValueFrom } from 'rxjs';
import { connect } from '../../../clients/typescript/index.js';
import { recipeFor, talker } from '../../daemon/guests.js';
import { childrenOf } from '../../daemon/served.js';
import { printTable } from '../measure.js';
import { mebibytes, withDaemon } from './setting.js';

const AT_ONCE = 2;
const READINGS = 10;

/** Each run has a connection of its own, which follows it to its end. The daemon keeps a fifth of them. */
export async function churn(quick: boolean) {
  const total = quick ? 20 : 1000;
  await withDaemon(['--keep-runs', `${total / 5}`], async (daemon, first) => {
    const recipe = await recipeFor(first, talker(1));
    const digests = new Set();
    async function runSome(count: number) {
      for (; count > 0; count--) {
        const client = await connect(daemon.url);
        const { id } = await client.create({ recipe });
        await lastValueFrom(client.attach(id, { output: true, statistics: true }));
        digests.add((await client.result(id)).result.digest);
        client.close();
      }
    }
    const before = daemon.cpuSeconds();
    const rows = [];
    for (let reading = 1; reading <= READINGS; reading++) {
      await Promise.all(Array.from({ length: AT_ONCE }, () => runSome(total / READINGS / AT_ONCE)));
      while (childrenOf(daemon.pid).length > 0) await sleep(20);
      await sleep(quick ? 50 : 500);
      const { live, resident } = await daemon.memory();
      rows.push([(reading * total) / READINGS, mebibytes(live), mebibytes(resident), daemon.descriptors()]);
    }
    assert.equal(digests.size, 1);
    printTable(['Runs', 'Live MiB', 'Resident MiB', 'Descriptors'], rows);
    const after = daemon.cpuSeconds();
    const each = (part) => `${((1000 * (after[part] - before[part])) / total).toFixed(0)} ms`;
    console.log(`CPU for a run: ${each('runs')} in its process, ${each('daemon')} in the daemon.\n`);
  });
}
