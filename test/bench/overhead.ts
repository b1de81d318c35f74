import { join } from 'node:path';
import { needsOf } from '../../src/prefetch/prefetcher.js';
import { prefetcherDefinitions } from '../../src/prefetch/registry.js';
import { fastest, fetchline, geometricMean, printTable, traceFolder } from './measure.js';

/*
 * node test/bench/run.js overhead [PREFETCHER]...: CPU time for an instruction, with a prefetcher over without.
 * With BASELINE_CLI, the dist/cli.js of another build: this build's time over that one's, with no prefetcher.
 */

const trace = (name: string, machine = 'champsim') => [
  join(traceFolder, `${name}.champsimtrace.xz`),
  '--machine',
  machine,
];
const program = (name: string, ...more: string[]) => [name, '--set', 'cores=1', ...more];

const WORKLOADS = {
  data: { spec06_lbm: trace('spec06_lbm'), cc1: trace('cc1') },
  instructions: {
    ipc1_server_030: trace('ipc1_server_030', 'ipc1'),
    ipc1_client_001: trace('ipc1_client_001', 'ipc1'),
  },
  code: {
    dispatcher: program('dispatcher', '--fast-forward', 'roi', '--instructions', '3M'),
    interpreter: program('interpreter', '--fast-forward', 'roi', '--instructions', '3M'),
  },
  values: {
    spmv: program('spmv', '--fast-forward', 'roi', '--instructions', '3M'),
    'merge-sort': program('merge-sort', '--param', 'threads=1', '--param', 'keys=20k'),
  },
};

function kindOf(definition) {
  const { levels } = definition;
  const needs = needsOf(definition, definition.parameters.parse({}));
  if (needs.length > 0) return needs.includes('values') ? 'values' : 'code';
  return levels.includes('l1d') || levels.includes('l2') ? 'data' : 'instructions';
}

/** The level for which a prefetcher was designed, where that is not the L2 or the first that it fits. */
const HOME_LEVELS = { sms: 'l1d', stride: 'l1d', ipcp: 'l1d', 'hybrid-adaptive': 'l1d' };

/** What a prefetcher needs in order to run on these machines. */
const furtherSettings = (setting: string) =>
  setting.endsWith('=cache-history') ? ['--set', 'l1i.prefetcher.groupBytes=256'] : [];

function prefetchers(names: string[]) {
  const chosen = prefetcherDefinitions.filter(({ name }) => names.length === 0 || names.includes(name));
  for (const [kind, workloads] of Object.entries(WORKLOADS)) {
    const settings = chosen
      .filter((definition) => kindOf(definition) === kind)
      .map(
        ({ name, levels }) =>
          `${HOME_LEVELS[name] ?? (levels.includes('l2') ? 'l2' : levels[0])}.prefetcher=${name}`,
      );
    if (settings.length === 0) continue;
    const columns = Object.values(workloads).map((args) => {
      fetchline(args);
      const plain = () => fetchline(args);
      // The plain run is timed first and last, and the lesser counts.
      const runs = fastest(
        plain,
        ...settings.map((each) => () => fetchline([...args, '--set', each, ...furtherSettings(each)])),
        plain,
      );
      const rate = Math.max(runs[0].rate, runs.at(-1).rate);
      return settings.map((_, index) => rate / runs[index + 1].rate);
    });
    const rows = settings.map((setting, index) => {
      const ratios = columns.map((column) => column[index]);
      return [`\`${setting}\``, ...[...ratios, geometricMean(ratios)].map((ratio) => ratio.toFixed(2))];
    });
    printTable(['Times as long', ...Object.keys(workloads), 'Geometric mean'], rows);
  }
}

function builds(baseline: string) {
  const workloads = {
    ...WORKLOADS.data,
    ipc1_server_030: trace('ipc1_server_030'),
    jacobi: ['jacobi', '--param', 'sweeps=16'],
  };
  const rows = Object.entries(workloads).map(([name, args]) => {
    const commands = [() => fetchline(args), () => fetchline(args, 'baseline', baseline)];
    for (const warmCache of commands) warmCache();
    const [ours, theirs] = fastest(...commands);
    return [name, (ours.seconds / theirs.seconds).toFixed(2), ours.cycles === theirs.cycles ? 'yes' : 'no'];
  });
  printTable(['Against the other build', 'Times as long', 'Same cycles'], rows);
}

if (process.env.BASELINE_CLI) builds(process.env.BASELINE_CLI);
else prefetchers(process.argv.slice(2));
