import { readdirSync } from 'node:fs';
import { packagePath } from '../../kernel/package-path.js';
import type { BundledScenario } from '../bundled.js';

const EXTENSION = '.yaml';

export function bundledLoadNames(): string[] {
  return readdirSync(packagePath('scenarios', 'loads'))
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length))
    .sort();
}

export function bundledLoadPath(name: string): string {
  return packagePath('scenarios', 'loads', name + EXTENSION);
}

export async function listBundledLoads(): Promise<BundledScenario[]> {
  const { describeLoad } = await import('./load-file.js');
  return bundledLoadNames().map((name) => {
    const path = bundledLoadPath(name);
    return { name, path, ...describeLoad(path) };
  });
}
