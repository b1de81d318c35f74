import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';
import { chromiumPath } from './chromium-path.js';

export const sharedTraces = packagePath('../shared/data/champsim');

const onPath = (command) => spawnSync(command, ['--version']).error === undefined;

/** The first of these that has the modules. Debian's packages serve only its own, which may not be first on the path. */
export const pythonWith = (...modules: string[]) =>
  (process.env.FETCHLINE_PYTHON ? [process.env.FETCHLINE_PYTHON] : ['python3', '/usr/bin/python3']).find(
    (python) => spawnSync(python, ['-c', `import ${modules.join(', ')}`]).status === 0,
  );

const requirements = {
  chromium: () => chromiumPath !== undefined,
  'cross-compiler': () => onPath('riscv64-linux-gnu-gcc') && onPath('riscv64-linux-gnu-g++'),
  qemu: () => onPath('qemu-riscv64'),
  redis: () => onPath('redis-server'),
  // That of util-linux, which gives a command a terminal.
  script: () => spawnSync('script', ['--version']).status === 0,
  xz: () => onPath('xz'),
  bzip2: () => onPath('bzip2'),
  zstd: () => onPath('zstd'),
  'Python with websockets and protobuf': () => pythonWith('websockets', 'google.protobuf') !== undefined,
  'Python with pip, setuptools and wheel': () =>
    pythonWith('websockets', 'google.protobuf', 'setuptools', 'wheel', 'pip') !== undefined,
  prometheus: () => onPath('prometheus') && onPath('promtool'),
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
