import { readFileSync } from 'node:fs';
import { packagePath } from '../kernel/package-path.js';

/** The version of the installed package. */
export function release(): string {
  return (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;
}
