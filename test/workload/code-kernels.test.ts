import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { groupMembers } from '../../src/workload/collections.js';
import { describeWith } from '../support/requirements.js';
import { requestFor, simulate } from '../support/simulate.js';

const names = groupMembers('code-kernels')!;
const BRIEF = {
  interpreter: { calls: 20 },
  dispatcher: { requests: 200, threads: 3 },
  'compiler-passes': { trees: 5 },
};

/** An infinite L1I misses once on each line. */
function kibibytesTouched(name: string, code: number) {
  const options = { machine: 'ipc1', set: ['l1i.infinite=true'], fastForward: 'roi', instructions: 400_000 };
  return (simulate(name, { ...options, param: { code } }).stats['core0.l1i.misses'] * 64) / 1024;
}

describe.each(names)('%s', (name) => {
  it('soon overflows a 32 KiB L1I twice over, unless `code` is small', () => {
    expect(kibibytesTouched(name, 100)).toBeGreaterThan(64);
    expect(kibibytesTouched(name, 1)).toBeLessThan(32);
  });
});

describeWith(['qemu'], 'code kernels beside QEMU', () => {
  it.each(names)('%s prints the same', (name) => {
    const param = { ...BRIEF[name], seed: 5 };
    const { workloads, guestArguments } = requestFor(name, { param });
    const peer = spawnSync('qemu-riscv64', [workloads[0].path, ...guestArguments], { encoding: 'utf8' });
    expect(peer.stdout).toContain('self-check passed');
    expect(simulate(name, { param, functional: true }).stdout).toBe(peer.stdout);
  });
});
