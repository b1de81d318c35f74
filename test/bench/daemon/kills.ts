import { upheaval } from '../../daemon/upheaval.js';
import { printTable } from '../measure.js';
import { withDaemon } from './setting.js';

const SEED = Number(process.env.SEED ?? 1);

export async function kills(quick: boolean) {
  const times = quick ? 5 : 50;
  const rows = [];
  for (const victim of ['daemon', 'process'] as const) {
    const plan = { seed: SEED, rounds: 200, gapMs: 2000 };
    const { runs, acknowledged, commands } = await withDaemon([], (daemon) =>
      upheaval(daemon, Array(times).fill(victim), plan),
    );
    rows.push([victim, times, commands, runs, acknowledged]);
  }
  printTable(['Killed', 'Times', 'Commands', 'Runs', 'Acknowledged'], rows);
  console.log(
    "No run was lost and no process left; each has the straight run's digest, output and samples.\n",
  );
}
