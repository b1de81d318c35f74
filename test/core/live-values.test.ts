import { describe, expect, it } from 'vitest';
import { BranchKind } from '../../src/ports/instruction-ring.js';
import { Next } from '../../src/ports/look-ahead.js';
import { AtomicKind } from '../../src/ports/values.js';
import { simulateWithSpy } from '../support/spy-prefetcher.js';

const WATCHER = { levels: ['l1d'], needs: ['values'], watchesPredictions: true } as const;
const SORT = { threads: 1, keys: 1500 };

describe.each(['out-of-order', 'in-order'])('on an %s core', (model) => {
  const set = [`core.model=${model}`, 'translation.ideal=true'];
  const lateTraining = model === 'out-of-order' ? ['core.branch.trainAtCommit=true'] : [];
  const tournament = ['cores=1', 'core.branch.predictor=tournament', ...lateTraining];

  it('a register keeps its old value while its producer waits on a miss', () => {
    // The chain's loads are `ld r, 0(r)`: while one misses, r still holds the address that it missed on.
    const chains = new Set<number>();
    const seen = new Set<number>();
    let [looks, stale, early] = [0, 0, 0];
    const spy = (host) => {
      let followsLink = false;
      let miss: { register: number; address: number; line: number } | null = null;
      return {
        onCommit({ pc, loads, baseRegister, destination }) {
          const isLink = loads > 0 && baseRegister === destination;
          if (isLink && followsLink) chains.add(pc);
          followsLink = isLink;
        },
        onAccess({ pc, hit, baseRegister, virtualAddress, line }) {
          if (!chains.has(pc)) return;
          early += Number(seen.has(virtualAddress));
          seen.clear();
          if (hit) return;
          miss = { register: baseRegister, address: virtualAddress, line };
          host.wake(1);
        },
        onFill({ line }) {
          if (line === miss?.line) miss = null;
        },
        onTick() {
          if (miss === null) return 0;
          looks++;
          seen.add(host.register(miss.register));
          stale += Number(host.register(miss.register) === miss.address);
          return 1;
        },
      };
    };
    const options = { param: { bytes: '16KiB', loads: 2000 }, set: [...set, 'cores=1', 'l1d.size=1KiB'] };
    simulateWithSpy('load-chain', spy, options, WATCHER);
    expect(looks).toBeGreaterThan(10_000);
    expect(early).toBe(0);
    // Younger instructions reuse the register during the last loads.
    expect(stale).toBeGreaterThan(0.99 * looks);
  });

  it("a load's base value is a short displacement from its address, and watching changes nothing", () => {
    let [loads, near] = [0, 0];
    const spy = () => ({
      onCommit(instruction) {
        loads += instruction.loads;
        near += Number(
          instruction.loads > 0 && Math.abs(instruction.address - instruction.baseValue) <= 2048,
        );
      },
    });
    const watched = simulateWithSpy('merge-sort', spy, { param: { keys: 400 }, set }, WATCHER);
    const plain = simulateWithSpy(
      'merge-sort',
      () => ({}),
      { param: { keys: 400 }, set },
      { levels: ['l1d'] },
    );
    expect(loads).toBeGreaterThan(3000);
    expect(near).toBe(loads);
    expect(watched.stats).toEqual(plain.stats);
  });

  it('predictions are shown as they were made, and their chances are calibrated', () => {
    const predicted = new Map();
    const bins = { sure: { right: 0, all: 0 }, unsure: { right: 0, all: 0 } };
    let [wrong, redirects, decodes, branches] = [0, 0, 0, 0];
    const spy = () => ({
      onPrediction: ({ sequence, target, probability }) => predicted.set(sequence, { target, probability }),
      onDecode: ({ sequence, target }) => (decodes += Number(predicted.get(sequence).target === target)),
      onRedirect: ({ sequence }) => (redirects += Number(predicted.has(sequence))),
      onCommit({ sequence, branch, taken, target }) {
        if (branch === BranchKind.None) return;
        const { target: guess, probability } = predicted.get(sequence);
        const isRight = guess === (taken ? target : Next.FallsThrough);
        branches++;
        wrong += Number(!isRight);
        const bin =
          probability > 0.9 ? bins.sure : probability < 0.7 && probability !== 0.5 ? bins.unsure : null;
        if (bin === null || branch !== BranchKind.Conditional) return;
        bin.all++;
        bin.right += Number(isRight);
      },
    });
    simulateWithSpy('merge-sort', spy, { param: SORT, set: [...set, ...tournament] }, WATCHER);
    expect([decodes, redirects]).toEqual([branches, wrong]);
    expect(bins.sure.right / bins.sure.all).toBeGreaterThan(0.9);
    expect(bins.unsure.right / bins.unsure.all).toBeLessThan(0.7);
  });

  it('a path from the decoded branch predicts what the core then does, right or wrong before', () => {
    let [agreed, all] = [0, 0];
    const spy = (host) => {
      let isSynced = false;
      const sync = () => {
        host.path.restart();
        isSynced = true;
      };
      return {
        onPrediction({ pc, branch, length, target }) {
          if (!isSynced) return sync();
          all++;
          agreed += Number(host.path.follow(pc, branch, length) === target);
        },
        onRedirect() {
          host.path.restartAtDecode();
        },
      };
    };
    simulateWithSpy('merge-sort', spy, { param: SORT, set: [...set, ...tournament] }, WATCHER);
    // They differ only at branches that the BTB does not know yet.
    expect(agreed / all).toBeGreaterThan(0.99);
  });

  it('atomics show their kind, address and result, and a core tells when its thread changes', () => {
    const seen = { started: 0, swaps: 0, switches: 0 };
    const won = new Map<number, number>();
    const spy = () => ({
      onAtomic: ({ atomic, address }) => (seen.started += Number(atomic === AtomicKind.Swap && address > 0)),
      onCommit({ atomic, atomicResult, address }) {
        seen.swaps += Number(atomic === AtomicKind.Swap);
        if (atomic === AtomicKind.Swap && atomicResult === 0) won.set(address, (won.get(address) ?? 0) + 1);
      },
      onThreadSwitch: () => seen.switches++,
    });
    const param = { threads: 4, samples: 200, bins: 1, lock: 'spin' };
    simulateWithSpy('histogram', spy, { param, set: [...set, 'cores=2'] }, WATCHER);
    expect(seen.started).toBe(seen.swaps);
    expect(Math.max(...won.values())).toBe(200);
    expect(seen.swaps).toBeGreaterThan(200);
    expect(seen.switches).toBeGreaterThanOrEqual(4);
  });
});
