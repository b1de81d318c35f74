import { writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import type { NamedText } from '../../../clients/typescript/index.js';
import { InputError } from '../../kernel/errors.js';
import type { BuiltWorkload } from '../../run/workloads/bundled.js';
import { encodeScenario } from '../../scenario/encoding.js';
import { isScenarioSource, loadYamlScenario } from '../../scenario/load.js';
import { isLoadSource } from '../../scenario/loads/source.js';

const MAX_NAME_LENGTH = 60;

/** A client's scenario or load. Whatever its name and text, it is read as YAML and never run as a script. */
export async function buildYamlWorkload(
  yaml: NamedText,
  parameters: Record<string, string>,
  scratchFolder: string,
): Promise<BuiltWorkload> {
  const stem = yaml.name.replace(/\.ya?ml$/i, '').replace(/[^\p{L}\p{N}_-]/gu, '_');
  const name = `${[...stem].slice(0, MAX_NAME_LENGTH).join('') || 'scenario'}.yaml`;
  const path = join(scratchFolder, name);
  writeFileSync(path, yaml.text);
  try {
    const image =
      !isScenarioSource(path) && isLoadSource(path)
        ? (await import('../../scenario/loads/load-file.js')).buildLoad(path, parameters)
        : encodeScenario(await loadYamlScenario(path, parameters));
    return { name, image, guestArguments: [] };
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(error.message.replaceAll(scratchFolder + sep, ''))
      : error;
  }
}
