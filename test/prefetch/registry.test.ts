import { deserialize, serialize } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/kernel/random.js';
import { captureState } from '../../src/kernel/state-capture.js';
import { restoreState } from '../../src/kernel/state-restore.js';
import { BranchKind } from '../../src/ports/instruction-ring.js';
import { needsOf } from '../../src/prefetch/prefetcher.js';
import { findPrefetcher, listPrefetchers, prefetcherDefinitions } from '../../src/prefetch/registry.js';
import { FakeHost } from '../support/prefetch-host.js';

it('lists every prefetcher as plain data, with each parameter described', () => {
  const listing = listPrefetchers();
  expect(JSON.parse(JSON.stringify(listing))).toEqual(listing);
  expect(listing.flatMap(({ parameters }) => parameters).filter(({ description }) => !description)).toEqual(
    [],
  );
  expect(listing.find(({ name }) => name === 'next-line').parameters[0]).toMatchObject({
    key: 'degree',
    default: 1,
    allowed: '1 to 64',
  });
  expect(findPrefetcher('constructor')).toBeUndefined();
});

/** The predictions of a core that knows no branch. */
class StraightPath {
  restart() {}
  findBranch() {
    return -1;
  }
}

/** These learn from code that comes round again after it was evicted, or need a longer line below. */
const NEED_CODE = ['fnl-mma', 'eip', 'barca', 'execution-history', 'bhgp', 'cache-history'];

/** FNL+MMA acts only on code that overflows its shadow cache. */
const PARAMETERS = { 'fnl-mma': { shadowSets: 4 } };

/** One line of a loop that is twice as long as the cache. `place[0]` counts the lines. */
function runCode(host: FakeHost, place: number[]) {
  const lineAt = (step: number) => 2 ** 34 + (step % 64);
  const step = place[0]++;
  const pc = lineAt(step) * host.lineSize;
  host.accessByte(pc, { pc });
  host.fetch(pc, { branch: BranchKind.DirectJump, target: lineAt(step + 1) * host.lineSize });
  if (host.contains(lineAt(step + 32))) host.evict(lineAt(step + 32));
}

/** These scan ahead of fetch, and start again whenever it jumps. */
const NEED_STRAIGHT_CODE = ['ipu-ltb', 'echen', 'echen-plus'];

/** Half a line of code without a branch. `place[0]` counts the instructions. */
function runStraightCode(host: FakeHost, place: number[]) {
  host.accessByte(2 ** 40 + 4 * place[0]);
  for (let i = 0; i < host.lineSize / 8; i++) host.fetch(2 ** 40 + 4 * place[0]++);
  host.advance(host.latency / 2);
}

describe.each(prefetcherDefinitions)('$name', (definition) => {
  it('is found by its name, and refuses an unknown parameter', () => {
    expect(findPrefetcher(definition.name)).toBe(definition);
    expect(definition.parameters.safeParse({ unknown: 1 }).success).toBe(false);
  });
});

/** The others need a real core, and get one in test/e2e/mechanisms.test.ts. */
const DRIVEN_BY_ACCESSES = prefetcherDefinitions.filter(
  (definition) => !needsOf(definition, definition.parameters.parse({})).includes('values'),
);

describe.each(DRIVEN_BY_ACCESSES)('$name', (definition) => {
  it('goes on from a snapshot as if never stopped', () => {
    const build = () => ({
      host: new FakeHost(definition, PARAMETERS[definition.name] ?? {}, {
        latency: 150,
        nextLineSize: 256,
        level: definition.levels[0],
        path: new StraightPath() as never,
      }),
      random: new Random(1),
      lines: [0, 2 ** 20, 2 ** 34],
    });
    const run = ({ host, random, lines }, accesses) => {
      for (let i = 0; i < accesses; i++) {
        const stream = random.below(3);
        host.advance(random.below(50));
        if (NEED_STRAIGHT_CODE.includes(definition.name)) {
          runStraightCode(host, lines);
          continue;
        }
        if (NEED_CODE.includes(definition.name)) runCode(host, lines);
        else host.access((lines[stream] += stream + 1), { pc: 4 * stream });
        if (definition.followsPredictions) host.fetch(lines[stream] * host.lineSize);
      }
    };
    const [straight, resumed] = [build(), build()];
    run(straight, 3000);
    restoreState(resumed, deserialize(serialize(captureState(straight))));
    const before = straight.host.issued.length;
    for (const copy of [straight, resumed]) run(copy, 4000);
    expect(straight.host.issued.length).toBeGreaterThan(before + 1000);
    expect(resumed.host.issued).toEqual(straight.host.issued);
    expect(resumed.host.prefetcher.counters).toEqual(straight.host.prefetcher.counters);
  });
});
