import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { packagePath } from '../../../src/kernel/package-path.js';

const source = packagePath('test/analysis/sharing/sharing.c');

export function buildSharing(path: string, ...flags: string[]) {
  execFileSync('riscv64-linux-gnu-gcc', ['-O2', '-static', '-pthread', ...flags, source, '-o', path]);
  return path;
}

/** The source line that ends in a comment with this tag. */
export function taggedLine(tag: string) {
  const lines = readFileSync(source, 'utf8').split('\n');
  return `sharing.c:${lines.findIndex((line) => line.endsWith(`/* ${tag} */`)) + 1}`;
}
