import { statSync } from 'node:fs';
import { readTextFile } from '../kernel/text-file.js';
import type { ScenarioProgram } from './program.js';

const MAX_SOURCE_BYTES = 1024 * 1024;
const SCRIPT_NAME = /\.(?:ts|mts|js|mjs)$/i;
const YAML_NAME = /\.ya?ml$/i;
const SCRIPT_TEXT = /^(?:import|\})[^#\n]{0,500}\bfrom\s*['"]fetchline(?:\/scenario)?['"]/m;
/** Machine files have a `format` too, but none of these. */
const YAML_SECTION = /^["']?(?:threads|variables|locks|barriers|expect)["']?[ \t]*:/im;
/** For JSON and for indented text, where sections are not at the left margin. */
const YAML_KEYS = [/\bthreads["']?[ \t]*:/i, /\bdo["']?[ \t]*:/i];

/** A script by its name or its import, and YAML by its keys. Reads nothing from a pipe or a large file. */
export function isScenarioSource(path: string): boolean {
  try {
    const status = statSync(path);
    if (!status.isFile()) return false;
    if (status.size > MAX_SOURCE_BYTES) return SCRIPT_NAME.test(path) || YAML_NAME.test(path);
    const text = readTextFile(path, { asciiSyntax: true });
    if (SCRIPT_NAME.test(path) || SCRIPT_TEXT.test(text)) return true;
    return YAML_SECTION.test(text) || YAML_KEYS.every((key) => key.test(text));
  } catch {
    return false;
  }
}

/** Runs the script or reads the YAML. `parameters` are as typed after `--param`. */
export async function loadScenario(
  path: string,
  parameters: Record<string, string> = {},
): Promise<ScenarioProgram> {
  const text = readSource(path);
  if (SCRIPT_NAME.test(path) || (!YAML_NAME.test(path) && SCRIPT_TEXT.test(text))) {
    const { buildScript } = await import('./script.js');
    return buildScript(path, text, parameters);
  }
  return loadYamlScenario(path, parameters, text);
}

/** Runs no code, whatever the file holds. */
export async function loadYamlScenario(
  path: string,
  parameters: Record<string, string>,
  text = readSource(path),
): Promise<ScenarioProgram> {
  const { buildYaml } = await import('./yaml/scenario-file.js');
  return buildYaml(path, text, parameters);
}

function readSource(path: string): string {
  return readTextFile(path, { kind: 'scenario', maxBytes: MAX_SOURCE_BYTES, asciiSyntax: true });
}
