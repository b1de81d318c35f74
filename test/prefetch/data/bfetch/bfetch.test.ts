import { describe, expect, it } from 'vitest';
import { listSettings } from '../../../../src/kernel/setting-list.js';
import { BranchKind } from '../../../../src/ports/instruction-ring.js';
import { Next } from '../../../../src/ports/look-ahead.js';
import { bfetch } from '../../../../src/prefetch/data/bfetch/bfetch.js';
import { loadHash } from '../../../../src/prefetch/data/bfetch/load-filter.js';
import { sbfetch } from '../../../../src/prefetch/data/bfetch/sbfetch.js';
import { bfetchStorage } from '../../../../src/prefetch/data/bfetch/storage.js';
import { sequence } from '../../../support/prefetch-host.js';
import { Rig } from './rig.js';

const [S0, A0] = [8, 10];

/** `ld t0,0(a0); addi a0,a0,64; bne`, with the executed a0 two rounds behind decode. */
function loop(parameters = {}, facts = {}, definition = bfetch, base = 0x8000) {
  const rig = new Rig(definition, parameters, facts);
  rig.path.targets.set(0x2008, 0x2000);
  for (const address of [base + 0x40, base + 0x80]) {
    rig.host.registers[A0] = address - 0x80;
    rig.branch(0x2008, 0x2000);
    rig.load(0x2000, A0, address);
    rig.commit(0x2004, { destination: A0 });
  }
  return rig;
}

function walk(rig: Rig, a0: number, probability = 1, cycles = 400) {
  rig.host.registers[A0] = a0;
  rig.path.probability = probability;
  rig.decode(0x2008, 0x2000, probability);
  return rig.run(cycles);
}

describe('a walk', () => {
  it('adds the offset from the sample and a loop delta a round, until confidence falls below 0.75', () => {
    const rig = loop();
    expect(walk(rig, 0x8100, 0.9)).toEqual([0x8180, 0x81c0]);
    expect(rig.counters).toMatchObject({ walks: 1, depth: { upTo2: 1 }, stops: { confidence: 1 } });
    expect(walk(loop(), 0x8100, 0.95)).toEqual(sequence(0x8180, 5, 64));
    expect(walk(loop(), 0x8100, 0.7)).toEqual([]);
  });

  it('works above 32 bits, and ends at the depth limit', () => {
    const rig = loop({}, {}, bfetch, 2 ** 38);
    expect(walk(rig, 2 ** 38 + 0x100)).toEqual(sequence(2 ** 38 + 0x180, 32, 64));
    expect(rig.counters).toMatchObject({ depth: { upTo32: 1 }, stops: { depthLimit: 1 } });
  });

  it('issues after three cycles, then a block a cycle, from the register as first read', () => {
    const rig = loop();
    expect(walk(rig, 0x8100, 1, 2)).toEqual([]);
    rig.host.registers[A0] = 0x20000;
    expect([rig.run(1), rig.run(1), rig.run(1)]).toEqual([[0x8180], [0x81c0], [0x8200]]);
  });

  it('runs to its end, and the next starts from the last branch decoded', () => {
    const rig = loop({ maxDepth: 4 });
    walk(rig, 0x8100, 1, 2);
    rig.decode(0x5000, Next.FallsThrough);
    expect(walk(rig, 0x9000)).toEqual([...sequence(0x8180, 4, 64), ...sequence(0x9080, 4, 64)]);
    expect(rig.counters.walks).toBe(2);
    expect(rig.engine.onTick()).toBe(0);
  });

  it('stops at a block or a target that is not known', () => {
    const rig = loop();
    for (const target of [Next.FallsThrough, Next.Unknown]) {
      rig.path.targets.set(0x2008, target);
      walk(rig, 0x8100);
    }
    expect(rig.counters.stops).toMatchObject({ traceMiss: 1, unknownTarget: 1 });
  });

  it('is ended by a redirect, which discards only what squashed branches queued', () => {
    for (const [younger, left] of [
      [0, 0],
      [1, 8],
    ]) {
      const rig = loop({}, { mshrs: 1, latency: 20 });
      expect(walk(rig, 0x8100, 1, 10)).toHaveLength(1);
      rig.redirect(rig.sequence + 1 + younger);
      expect(rig.run()).toHaveLength(left);
      expect(rig.counters).toMatchObject({ stops: { redirect: 1 }, drops: { squashed: 8 - left } });
    }
  });
});

describe('the memory history', () => {
  function block(parameters, body: (rig: Rig) => void) {
    const rig = new Rig(bfetch, parameters);
    rig.host.registers[S0] = 0x8000;
    for (let round = 0; round < 2; round++) {
      rig.branch(0x1000);
      body(rig);
      rig.branch(0x1018, 0x1200);
    }
    rig.host.registers[S0] = 0xa000;
    rig.decode(0x1000, Next.FallsThrough);
    return rig.run();
  }

  it('joins near loads off one register in a pattern, until the register is written', () => {
    const prefetched = block({}, (rig) => {
      [0, 128, -64].forEach((immediate, i) => rig.load(0x1004 + 4 * i, S0, 0x8000, immediate));
      rig.load(0x1010, S0, 0x8000, 8, S0);
      rig.load(0x1014, S0, 0x9000, 16);
    });
    expect(prefetched).toEqual([0xa000, 0x9fc0, 0xa080, 0xb000]);
  });

  it('gives a far load its own slot, while there is one', () => {
    const far = (rig: Rig) =>
      sequence(0, 4, 384).forEach((by, i) => rig.load(0x1004 + 4 * i, S0, 0x8000, by));
    expect(block({}, far)).toEqual([0xa000, 0xa180, 0xa300]);
    expect(block({ slots: 4 }, far)).toHaveLength(4);
  });

  it('is silent on an offset beyond its bits', () => {
    const far = (rig: Rig) => rig.load(0x1004, S0, 0x10000);
    expect([block({}, far), block({ offsetBits: 17 }, far)]).toEqual([[], [0x12000]]);
  });

  it('learns no offset from the samples of a mispredicted branch', () => {
    const rig = loop({ maxDepth: 1 });
    rig.branch(0x2008);
    rig.load(0x200c, A0, 0x100);
    rig.host.registers[A0] = 0x7000;
    rig.decode(0x2008, Next.FallsThrough, 0);
    rig.commit(0x2008, { branch: BranchKind.Conditional, taken: true, target: 0x2000 });
    rig.load(0x2000, A0, 0x80c0);
    expect(walk(rig, 0x8100)).toEqual([0x8180]);
  });
});

describe('the per-load filter', () => {
  const hash = loadHash(0x2000, 10);

  function blocked(probePeriod: number) {
    const rig = loop({ maxDepth: 1, probePeriod });
    const sums = sequence(0x9000, 4, 64).map((a0) => {
      rig.host.evict(walk(rig, a0)[0] / 64);
      return rig.engine.filter.sum(hash);
    });
    expect(sums).toEqual([9, 6, 3, 0]);
    return rig;
  }

  it('blocks a load after four unused lines, and one useful probe lets it go on', () => {
    const rig = blocked(64);
    expect(sequence(0xa000, 63, 64).flatMap((a0) => walk(rig, a0))).toEqual([]);
    expect(walk(rig, 0xc000)).toEqual([0xc080]);
    rig.host.accessByte(0xc080);
    expect(walk(rig, 0xd000)).toEqual([0xd080]);
    expect(rig.counters).toMatchObject({ probes: 1, drops: { loadFilter: 63 } });
  });

  it('blocks for good without probes', () => {
    const rig = blocked(0);
    expect(sequence(0xa000, 200, 64).flatMap((a0) => walk(rig, a0))).toEqual([]);
  });

  it('hears nothing of a candidate that the cache holds', () => {
    const rig = loop({ maxDepth: 1 });
    rig.host.accessByte(0x8180);
    expect(walk(rig, 0x8100)).toEqual([]);
    rig.host.accessByte(0x8180);
    expect([rig.counters.drops.redundant, rig.engine.filter.sum(hash)]).toEqual([1, 12]);
  });
});

it("B-Fetch's listed structures take the paper's 12.84 KB with its 1,024 lines", () => {
  const { listed, added } = bfetchStorage(bfetch.parameters.parse({}), 1024);
  // The paper adds rounded figures.
  expect(Math.abs(listed / 8192 - 12.84)).toBeLessThan(0.02);
  expect(new Rig(bfetch, {}, { lines: 1024 }).host.storageBits).toBe(listed + added);
});

describe.each([bfetch, sbfetch])('$name', (definition) => {
  it.each([
    ['min', 1],
    ['max', 256],
  ] as const)('walks with every number at its %s', (limit, depth) => {
    const parameters = listSettings(definition.parameters).flatMap(({ key, type }) =>
      type.kind === 'number' ? [[key, type[limit]]] : [],
    );
    const rig = loop(Object.fromEntries(parameters), {}, definition);
    walk(rig, 0x8100);
    expect(rig.counters.blocks).toBe(depth);
    expect(Number.isSafeInteger(rig.host.storageBits)).toBe(true);
  });
});
