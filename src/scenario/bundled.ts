import { readFileSync } from 'node:fs';
import { packagePath } from '../kernel/package-path.js';
import { unknownName } from './builder/checks.js';
import type { ScenarioProgram } from './program.js';

export interface BundledScenario {
  name: string;
  summary: string;
  /** Absolute path of its source, which runs as well when copied elsewhere. */
  path: string;
  parameters: Record<string, { default: string; description: string; choices?: string[] }>;
}

type Manifest = Record<string, Pick<BundledScenario, 'summary' | 'parameters'>>;

/** Reads a manifest, so that listing compiles no TypeScript. A test keeps it equal to the sources. */
export function listBundledScenarios(): BundledScenario[] {
  const manifest = JSON.parse(readFileSync(packagePath('scenarios', 'manifest.json'), 'utf8')) as Manifest;
  return Object.entries(manifest).map(([name, entry]) => ({
    name,
    path: packagePath('scenarios', `${name}.ts`),
    ...entry,
  }));
}

/** They are loaded like a user's file, so that profiles and failures name their lines. */
export async function buildBundledScenario(
  name: string,
  parameters: Record<string, string>,
): Promise<ScenarioProgram> {
  const all = listBundledScenarios();
  const bundled = all.find((entry) => entry.name === name);
  if (bundled === undefined)
    throw unknownName(
      'scenario',
      name,
      all.map((entry) => entry.name),
    );
  const { loadScenario } = await import('./load.js');
  return loadScenario(bundled.path, parameters);
}
