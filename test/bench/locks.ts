// The tables of docs/locks.md: node test/bench/run.js locks [THREADS]...
import { barriers, locks } from '../../src/scenario/index.js';
import { fetchline, printTable } from './measure.js';

const threadCounts = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [4, 8, 16, 32];
const columns = (what: string) =>
  threadCounts.map((threads, i) => (i === 0 ? `${what} ${threads}` : `${threads}`));
const whole = (number: number) => Math.round(number).toLocaleString('en-US');
const sweep = (scenario: string, choice: string) =>
  threadCounts.map((threads) => fetchline([scenario, '--param', choice, '--param', `threads=${threads}`]));

printTable(
  ['Lock', ...columns('Cycles:'), ...columns('Invalidations:'), `Overtakes: ${threadCounts.at(-1)}`],
  Object.keys(locks).map((lock) => {
    const runs = sweep('lock-contention', `lock=${lock}`).map(({ cycles, stats }) => {
      const each = (total: number) => total / stats['lock.lock.acquisitions'];
      return [
        whole(each(cycles)),
        each(stats['coherence.invalidations']).toFixed(1),
        `${whole(100 * each(stats['lock.lock.overtakes']))}%`,
      ];
    });
    return [`\`${lock}\``, ...runs.map((run) => run[0]), ...runs.map((run) => run[1]), runs.at(-1)![2]];
  }),
);

printTable(
  ['Barrier', ...columns('Cycles:')],
  Object.keys(barriers).map((barrier) => [
    `\`${barrier}\``,
    ...sweep('barrier-phases', `barrier=${barrier}`).map(({ cycles, stats }) =>
      whole(cycles / stats['barrier.barrier.episodes']),
    ),
  ]),
);
