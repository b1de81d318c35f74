import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { packagePath } from '../../../src/kernel/package-path.js';

/** Compiles test programs once, in a folder that goes when the suite ends. Call it inside a suite. */
export function useToolchain() {
  let root = '';
  const built = new Map<string, { path: string; image: Uint8Array }>();
  beforeAll(() => void (root = mkdtempSync(join(tmpdir(), 'fetchline-linux-'))));
  afterAll(() => rmSync(root, { recursive: true, force: true }));

  const build = (source: string, flags = ['-static']) => {
    const key = [source, ...flags].join(' ');
    if (!built.has(key)) {
      const path = join(root, `program${built.size}`);
      const compiler = source.endsWith('.cpp') ? 'riscv64-linux-gnu-g++' : 'riscv64-linux-gnu-gcc';
      const include = `-I${packagePath('scenarios/programs/include')}`;
      const file = packagePath(`test/workload/linux/programs/${source}`);
      execFileSync(compiler, ['-O1', '-pthread', include, file, '-o', path, ...flags], { stdio: 'pipe' });
      built.set(key, { path, image: readFileSync(path) });
    }
    return built.get(key)!;
  };
  const newFolder = () => mkdtempSync(join(root, 'folder-'));
  const qemu = (path: string, args: string[], { cwd = newFolder(), input = '', env = {} } = {}) => {
    const options = { cwd, input, env: { PATH: process.env.PATH, ...env }, encoding: 'utf8' } as const;
    const { stdout, stderr, status, signal } = spawnSync('qemu-riscv64', [path, ...args], options);
    return { stdout, stderr, exitCode: status ?? 128 + constants.signals[signal!] };
  };
  return { build, newFolder, qemu };
}
