import { statSync } from 'node:fs';
import { readTextFile } from '../kernel/text-file.js';
import type { ScenarioProgram } from './program.js';

const MAX_SOURCE_BYTES = 1024 * 1024;
const SCRIPT_NAME = /\.(?:ts|mts|js|mjs)$/i;
const YAML_NAME = /\.ya?ml$/i;
const SCRIPT_TEXT = /^[^#\n]*\bfrom\s*['"]fetchline(?:\/scenario)?['"]/m;
/** A key that machine files do not have, at the left margin or first in the file. */
const YAML_TEXT = /^["']?(?:format|threads|variables)["']?[ \t]*:|(?<![^])[\s{]*["']?format["']?[ \t]*:/im;

/** A script by its name or its import, and YAML by its keys. Reads nothing from a pipe or a large file. */
export function isScenarioSource(path: string): boolean {
  try {
    const status = statSync(path);
    if (!status.isFile()) return false;
    if (status.size > MAX_SOURCE_BYTES) return SCRIPT_NAME.test(path) || YAML_NAME.test(path);
    const text = readTextFile(path, { asciiSyntax: true });
    return SCRIPT_NAME.test(path) || SCRIPT_TEXT.test(text) || YAML_TEXT.test(text);
  } catch {
    return false;
  }
}

/** Runs the script or reads the YAML. `parameters` are as typed after `--param`. */
export async function loadScenario(
  path: string,
  parameters: Record<string, string> = {},
): Promise<ScenarioProgram> {
  const text = readTextFile(path, { kind: 'scenario', maxBytes: MAX_SOURCE_BYTES, asciiSyntax: true });
  if (SCRIPT_NAME.test(path) || (!YAML_NAME.test(path) && SCRIPT_TEXT.test(text))) {
    const { buildScript } = await import('./script.js');
    return buildScript(path, text, parameters);
  }
  const { buildYaml } = await import('./yaml/scenario-file.js');
  return buildYaml(path, text, parameters);
}
