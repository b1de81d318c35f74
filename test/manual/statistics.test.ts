import { afterAll, expect, it } from 'vitest';
import { findBundled } from '../../src/cli/find-workload.js';
import { listPrefetchers, listThrottles } from '../../src/prefetch/registry.js';
import { hintFor } from '../machine/every-key-hints.js';
import { SMALL_CACHES } from '../support/one-digest.js';
import { scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { table } from './pages.js';
import { GROUPS, PLACEHOLDERS } from './statistic-groups.js';

const folder = scratchFolder();
afterAll(folder.remove);

const namesOf = (workload, options) => Object.keys(simulate(workload, { cycles: 300, ...options }).stats);
const built = async (name) => (await findBundled(name, {})).path;
const code = (names) =>
  [...new Set(names)]
    .sort()
    .map((name) => `\`${name}\``)
    .join(', ');

/** Counters come into being with their components, so the names are those of runs that have every component. */
async function commonNames() {
  const options = ['core.select=hls', 'l2.compression=bdi', 'l2.countPollution=true'];
  const throttled = ['l2.prefetcher=stream', 'l2.throttle=fdp'];
  return [
    namesOf('triad', { set: ['cores=1', ...options, ...throttled] }),
    namesOf(folder.write('trace', mixedTrace(100)), { cycles: null, wrap: true, instructions: 200 }),
    namesOf(await built('lock-contention'), { cycles: 20_000 }),
    namesOf(await built('barrier-phases'), { cycles: 20_000 }),
    namesOf(await built('uniform-traffic'), {}),
    namesOf(await built('flood'), {
      machine: 'bluetree',
      set: ['interconnect.prefetcher=safe-prefetch'],
      cycles: 3000,
    }),
  ].flat();
}

const OWN = /^tree\.prefetcher\.|\.(?:prefetcher|throttle)\.(?!(?:core|bank)\d)[^.]+\.(?!prefetch\.)/;

function ownCounters(kind, { name, levels: [level] }) {
  const pick = `${level}.${kind}=${name}`;
  const driven = kind === 'throttle' ? [`${level}.prefetcher=stream`] : [];
  const machine =
    level === 'interconnect'
      ? { machine: 'bluetree', set: [pick] }
      : { set: ['cores=2', ...SMALL_CACHES, ...driven, pick, ...hintFor(pick).set] };
  const own = namesOf('triad', machine).filter(
    (each) => OWN.test(each) && (level === 'interconnect' || each.includes(`.${kind}.${name}.`)),
  );
  return [`\`${name}\``, code(own.map((each) => each.split(OWN)[1].replace(/\d+(?=\.|$)/g, 'N')))];
}

it('keeps docs/statistics.md current; `npx vitest run test/manual -u` rewrites it', async () => {
  const unlisted = new Set((await commonNames()).filter((name) => !OWN.test(name)));
  const sections = Object.entries(GROUPS).map(([title, groups]) => {
    const rows = Object.entries(groups).map(([group, meaning]) => {
      const source = group
        .replaceAll('.', '\\.')
        .replace(/[A-Z]{2,}|N\b/g, (word) => `(?:${PLACEHOLDERS[word]})`);
      const names = [...unlisted].filter((name) => new RegExp(`^${source}\\.[^.]+$`).test(name));
      expect(names, group).not.toEqual([]);
      for (const name of names) unlisted.delete(name);
      return [`\`${group}\``, code(names.map((name) => name.split('.').at(-1))), meaning];
    });
    return `## ${title}\n\n${table(['Group', 'Counters', 'Meaning'], rows)}`;
  });
  expect([...unlisted], 'add these to statistic-groups.ts').toEqual([]);

  const own = [
    ...listPrefetchers().map((each) => ownCounters('prefetcher', each)),
    ...listThrottles().map((each) => ownCounters('throttle', each)),
  ];
  const page = [
    '# Statistics',
    "The names in a [result's](results.md) `stats`, each a group, a dot and a counter, as in `core0.l1d.misses`. A run has those of\n" +
      'its own components. [Metrics](metrics.md) are worked out from them. `npx vitest run test/manual -u` generates this page from\n' +
      'the counters that short runs register.',
    '`N` is a number. `CACHE` is `coreN.l1i`, `coreN.l1d`, `coreN.l2` or `llc`, and `LEVEL` the same without the core. `ORIGIN` is\n' +
      `one of ${code(PLACEHOLDERS.ORIGIN.split('|'))}.`,
    ...sections,
    "## Mechanisms' own counters",
    'These stand under `CACHE.prefetcher.NAME`, `LEVEL.throttle.NAME` or `tree.prefetcher`, and are those of the default\n' +
      "parameters. [The catalogue](catalogue.md) leads to each mechanism's page.",
    table(
      ['Mechanism', 'Counters'],
      own.filter(([, counters]) => counters !== ''),
    ),
  ];
  await expect(`${page.join('\n\n')}\n`).toMatchFileSnapshot('../../docs/statistics.md');
});
