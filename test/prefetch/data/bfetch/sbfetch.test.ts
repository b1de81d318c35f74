import { describe, expect, it } from 'vitest';
import { BranchKind, Operation } from '../../../../src/ports/instruction-ring.js';
import { AtomicKind } from '../../../../src/ports/values.js';
import { bfetch } from '../../../../src/prefetch/data/bfetch/bfetch.js';
import { sbfetch } from '../../../../src/prefetch/data/bfetch/sbfetch.js';
import { bfetchStorage, sbfetchStorage } from '../../../../src/prefetch/data/bfetch/storage.js';
import { EvictionCause } from '../../../../src/prefetch/prefetcher.js';
import { Supplier } from '../../../../src/ports/message.js';
import { Rig } from './rig.js';

const [S0, S1, S2] = [8, 9, 18];
const LOCK = 0x9000;
const { LoadReserved, StoreConditional, Swap, Other } = AtomicKind;
const { DirectJump, DirectCall, Return } = BranchKind;

function newRig(parameters = {}, definition = sbfetch, facts = {}) {
  const rig = new Rig(definition, parameters, facts);
  Object.assign(rig.host.registers, { [S0]: LOCK, [S1]: 0xa000, [S2]: 0xb000 });
  return rig;
}

function codeAfter(rig: Rig, pc: number) {
  rig.load(pc, S1, 0xa000);
  rig.load(pc + 4, S2, 0xb000);
  rig.branch(pc + 8, 0x3100, DirectJump);
}

/** One pass through an inlined LR/SC lock, with one round of spinning. */
function afterInlineLock(...options: Parameters<typeof newRig>) {
  const rig = newRig(...options);
  rig.atomic(0x3000, LoadReserved, LOCK, 1);
  rig.branch(0x3004, 0x3000);
  rig.atomic(0x3000, LoadReserved, LOCK);
  rig.branch(0x3004);
  rig.atomic(0x3008, StoreConditional, LOCK);
  rig.branch(0x300c);
  rig.store(0x3010, LOCK + 64);
  rig.atomic(0x3014, Swap, LOCK, 1);
  rig.branch(0x3018, 0x3020, DirectJump);
  codeAfter(rig, 0x3020);
  rig.path.targets.set(0x3004, 0x3000);
  return rig;
}

/** Finds the lock taken, and is predicted to spin. */
function spin(rig: Rig, cycles = 400) {
  rig.atomic(0x3000, LoadReserved, LOCK, 1);
  rig.decode(0x3004, 0x3000);
  return rig.run(cycles);
}

describe('the lock bypass', () => {
  it('prefetches the code after the release, where B-Fetch prefetches the lock', () => {
    const rig = afterInlineLock();
    expect(rig.run()).toEqual([]);
    expect(spin(rig)).toEqual([0xa000, 0xb000]);
    rig.host.accessByte(0xa000);
    expect(rig.counters.bypass).toMatchObject({ walks: 1, issued: 2, used: 1 });
    expect(rig.path.forgotten).toBe(1);
    expect(spin(afterInlineLock({}, bfetch))).toEqual([LOCK]);
    expect(spin(afterInlineLock({ lockBypass: false }))).toEqual([LOCK]);
  });

  it('walks once a wait, and a spin branch starts no walk', () => {
    const rig = afterInlineLock();
    for (let round = 0; round < 5; round++) spin(rig);
    expect(rig.counters.walks).toBe(1);
  });

  it('lets another walk fall through a spin branch at no cost', () => {
    const rig = afterInlineLock();
    rig.branch(0x3100, 0x3000, DirectJump);
    spin(rig);
    rig.commit(0x3004, { branch: BranchKind.Conditional, taken: true, target: 0x3000 });
    const before = rig.counters.blocks;
    // Two predictions of 0.9 leave enough confidence, and the spin branch adds a block for nothing.
    rig.path.probability = 0.9;
    rig.path.targets.set(0x3018, 0x3020);
    rig.decode(0x3100, 0x3000);
    rig.run();
    expect(rig.counters.blocks - before).toBe(4);
  });

  it("reads the registers as they are during the wait, and leaves the lock's line alone", () => {
    const rig = afterInlineLock();
    Object.assign(rig.host.registers, { [S1]: LOCK + 8, [S2]: 0xc000 });
    expect(spin(rig)).toEqual([0xc000]);
    expect(rig.counters.bypass.lockLineDrops).toBe(1);
  });

  it('outlives a redirect, but not a thread switch', () => {
    for (const [interrupt, left] of [
      [(rig: Rig) => rig.redirect(0), [0xa000, 0xb000]],
      [(rig: Rig) => rig.engine.onThreadSwitch(), []],
    ] as const) {
      const rig = afterInlineLock();
      expect(spin(rig, 1)).toEqual([]);
      interrupt(rig);
      expect(rig.run()).toEqual(left);
    }
  });

  it("takes only the swap that finds 0 as a mutex's acquire, and resumes at unlock's return", () => {
    const rig = newRig();
    rig.branch(0x4000, 0x5000, DirectCall);
    rig.atomic(0x5000, LoadReserved, LOCK, 1);
    rig.branch(0x5008, 0x6000, DirectCall);
    rig.atomic(0x6000, Swap, LOCK, 1);
    rig.commit(0x6004, { operation: Operation.SystemCall });
    expect(rig.counters.sync).toMatchObject({ waits: 1, acquires: 0, releases: 0 });
    rig.atomic(0x6000, Swap, LOCK, 0);
    rig.branch(0x6010, 0x500c, Return);
    rig.branch(0x500c, 0x4004, Return);
    rig.branch(0x4010, 0x7000, DirectCall);
    rig.atomic(0x7000, Swap, LOCK, 2);
    rig.branch(0x7004);
    rig.load(0x7008, S0, 0xe000);
    expect(rig.counters.sync).toMatchObject({ waits: 1, acquires: 1, releases: 1, lockKeys: 0 });
    rig.branch(0x7010, 0x4014, Return);
    codeAfter(rig, 0x4014);
    rig.atomic(0x5000, LoadReserved, LOCK, 1);
    expect(rig.run()).toEqual([0xa000, 0xb000]);
  });

  it('takes a failed store-conditional for nothing, and a plain store for a release', () => {
    const rig = newRig();
    rig.atomic(0x3008, StoreConditional, LOCK, 1);
    rig.store(0x3010, LOCK);
    expect(rig.counters.sync).toMatchObject({ acquires: 0, releases: 0 });
    rig.atomic(0x3008, StoreConditional, LOCK);
    rig.store(0x3010, LOCK);
    expect(rig.counters.sync).toMatchObject({ acquires: 1, releases: 1 });
  });

  it.each([
    ['sleeps', true, [0xa000, 0xb000]],
    ['only counts', false, []],
  ])('after an addition that %s, resumes at the return or not at all', (_, sleeps, expected) => {
    const rig = newRig();
    rig.branch(0x4000, 0x5000, DirectCall);
    rig.atomic(0x5000, Other, LOCK);
    if (sleeps) rig.commit(0x5004, { operation: Operation.SystemCall });
    rig.atomic(0x5008, Other, LOCK + 16);
    rig.branch(0x5010, 0x4004, Return);
    codeAfter(rig, 0x4004);
    rig.atomic(0x5000, Other, LOCK);
    expect(rig.run()).toEqual(expected);
  });

  it('does not let the wait at one barrier swallow those at another', () => {
    const rig = newRig();
    for (const address of [LOCK, LOCK + 64, LOCK + 72, LOCK + 72]) {
      rig.atomic(0x5000, Other, address);
      rig.commit(0x5004, { operation: Operation.SystemCall });
    }
    expect(rig.counters.sync.waits).toBe(3);
  });

  it('resumes an inlined barrier where its polling ended, however long that took', () => {
    const rig = newRig();
    rig.atomic(0x5000, Other, LOCK);
    for (let polls = 300; polls >= 0; polls--) {
      rig.load(0x5004, S0, LOCK, 512);
      rig.branch(0x5008, polls > 0 ? 0x5004 : undefined);
    }
    codeAfter(rig, 0x500c);
    for (let quiet = 0; quiet < 251; quiet++) rig.commit(0x3100);
    expect(rig.counters.sync.barrierKeys).toBe(0);
    rig.commit(0x3100);
    expect(rig.counters.sync.barrierKeys).toBe(1);
    rig.atomic(0x5000, Other, LOCK);
    expect(rig.run()).toEqual([0xa000, 0xb000]);
  });
});

describe('the invalidation filter', () => {
  /** After the bypass, `lose` removes 0xB000. Returns what the bypass of a later wait prefetches. */
  function nextBypass(parameters, lose: (rig: Rig) => void) {
    const rig = afterInlineLock(parameters);
    spin(rig);
    rig.host.evict(0xa000 / 64);
    lose(rig);
    rig.engine.onThreadSwitch();
    return spin(rig);
  }
  const invalidate = (rig: Rig) => rig.host.evict(0xb000 / 64, EvictionCause.Invalidation);
  const BOTH = [0xa000, 0xb000];

  it("drops a load whose line another core's write took before its use", () => {
    expect(nextBypass({}, invalidate)).toEqual([0xa000]);
    expect(nextBypass({ invalidationFilter: false }, invalidate)).toEqual(BOTH);
  });

  it('ignores a line that was used, replaced or dropped by the LLC', () => {
    expect(nextBypass({}, (rig) => (rig.host.accessByte(0xb000), invalidate(rig)))).toEqual(BOTH);
    for (const cause of [EvictionCause.Replacement, EvictionCause.Inclusion])
      expect(nextBypass({}, (rig) => rig.host.evict(0xb000 / 64, cause))).toEqual(BOTH);
  });

  it('has forgotten after a round of clearings, unless there are none', () => {
    const wait = (rig: Rig) => (invalidate(rig), rig.run(1024 * 1000));
    expect(nextBypass({}, wait)).toEqual(BOTH);
    expect(nextBypass({ clearPeriod: 0 }, wait)).toEqual([0xa000]);
  });

  it('with remoteSourceOnly, heeds only a line from another core', () => {
    const fromPeer = (rig: Rig) => {
      rig.engine.onFill({ line: 0xb000 / 64, own: true, supplier: Supplier.Peer });
      invalidate(rig);
    };
    expect(nextBypass({ remoteSourceOnly: true }, invalidate)).toEqual(BOTH);
    expect(nextBypass({ remoteSourceOnly: true }, fromPeer)).toEqual([0xa000]);
  });

  it('refuses more entries than a load hash can reach', () => {
    expect(() => newRig({ invalidationEntries: 2048 })).toThrow('raise loadHashBits');
  });
});

it("SB-Fetch adds the paper's 0.53 KB trace cache, and a bit for each entry of the filter", () => {
  const parameters = sbfetch.parameters.parse({});
  const more = sbfetchStorage(parameters, 512).listed - bfetchStorage(parameters, 512).listed;
  expect((more - 1024) / 8192).toBe(0.53125);
  const off = newRig({ lockBypass: false, invalidationFilter: false });
  expect(off.host.storageBits).toBe(newRig({}, bfetch).host.storageBits);
});
