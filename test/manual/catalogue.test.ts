import { expect, it } from 'vitest';
import { defaultStorage, storageText } from '../../src/machine/default-storage.js';
import { listPrefetchers, listThrottles } from '../../src/prefetch/registry.js';
import { anchorsOf, read, table } from './pages.js';

/** The page that docs/prefetchers.md links the name to, and there its own section or our choices. */
function pageOf(name) {
  const links = [...read('docs/prefetchers.md').matchAll(/\[([^\]]*)\]\((mechanisms\/[\w-]+\.md)\)/g)];
  const page = links.find(([, text]) => text.includes(`\`${name}\``))?.[2];
  expect(page, `docs/prefetchers.md must link ${name} to its page`).toBeDefined();
  const anchors = anchorsOf(`docs/${page}`).slice(1);
  const anchor = [name, 'our-choices'].find((each) => anchors.includes(each));
  return { page, choices: anchor === undefined ? page : `${page}#${anchor}` };
}

function section(title, kind, mechanisms) {
  const rows = mechanisms.map((mechanism) => {
    const { name, summary, source, levels, parameters } = mechanism;
    const storage = defaultStorage(kind, mechanism);
    expect(storage.bits, name).not.toBeNull();
    const { page, choices } = pageOf(name);
    return [
      `[\`${name}\`](${page})`,
      summary.replace(/\.$/, ''),
      source ?? '',
      levels.map((level) => (level === storage.level ? `**${level}**` : level)).join(', '),
      storageText(storage),
      `[${parameters.length} parameters](settings.md#${name}), [our choices](${choices})`.replace(
        '[1 parameters',
        '[1 parameter',
      ),
    ];
  });
  return `## ${title}\n\n${table(['Name', 'What it does', 'Paper', 'Fits', 'Storage', 'Details'], rows)}`;
}

it('keeps docs/catalogue.md current; `npx vitest run test/manual -u` rewrites it', async () => {
  const groupOf = ({ levels }) =>
    levels.length === 1 && ['l1i', 'interconnect'].includes(levels[0]) ? levels[0] : 'data';
  const prefetchers = (group) => listPrefetchers().filter((each) => groupOf(each) === group);
  const page = [
    '# Catalogue of mechanisms',
    'Every prefetcher and throttle. [Prefetchers](prefetchers.md) says how to pick them, and [Claims](claims.md) how each\n' +
      'paper came out. This page is generated from the registries by `npx vitest run test/manual -u`.',
    'Storage is what `fetchline list prefetchers` and `fetchline list throttles` show: one copy with its default parameters,\n' +
      'at the level in bold, with the bits that it adds to cache lines. A throttle, or a prefetcher at the root of a tree, is\n' +
      'counted for the whole machine. That is the preset `default`, or `bluetree` for a tree; a mechanism that cannot work\n' +
      'there has the preset of its own name. For other settings, [`compare`](compare.md) reports the storage of each variant.',
    section('Data prefetchers', 'prefetcher', prefetchers('data')),
    section('Instruction prefetchers', 'prefetcher', prefetchers('l1i')),
    section('Prefetchers of a memory tree', 'prefetcher', prefetchers('interconnect')),
    section('Throttles', 'throttle', listThrottles()),
    '## Other mechanisms',
    'These are [settings](settings.md) of their own: [replacement policies](replacement.md), [branch predictors](branch-prediction.md),\n' +
      '[DRAM schedulers](memory.md), [hard-load scheduling](mechanisms/hls.md), [L2 compression](mechanisms/slap-cc.md) and the\n' +
      '[arbiters of memory trees](real-time.md#interconnects).',
  ];
  await expect(`${page.join('\n\n')}\n`).toMatchFileSnapshot('../../docs/catalogue.md');
});
