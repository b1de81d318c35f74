import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';

export const sharedTraces = packagePath('../shared/data/champsim');

const onPath = (command) => spawnSync(command, ['--version']).error === undefined;

const requirements = {
  'cross-compiler': () => onPath('riscv64-linux-gnu-gcc') && onPath('riscv64-linux-gnu-g++'),
  qemu: () => onPath('qemu-riscv64'),
  xz: () => onPath('xz'),
  bzip2: () => onPath('bzip2'),
  zstd: () => onPath('zstd'),
  'reference traces': () => existsSync(sharedTraces),
};

/** A suite that needs something outside the project: skipped aloud without it, and failed in CI. */
export function describeWith(needs: (keyof typeof requirements)[], title: string, body: () => void) {
  const missing = needs.filter((need) => !requirements[need]()).join(', ');
  if (missing === '') return describe(title, body);
  if (process.env.FETCHLINE_NO_SKIPS) {
    return it(title, () => {
      throw new Error(`This suite needs: ${missing}`);
    });
  }
  console.warn(`skipped "${title}": needs ${missing}`);
  return it.skip(`${title} (needs ${missing})`);
}
