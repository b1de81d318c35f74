import { realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { Jiti } from 'jiti';
import { errorMessage, InputError } from '../kernel/errors.js';
import { readTextFile } from '../kernel/text-file.js';
import { enterUserCode, locate, LocatedError, userLine } from './builder/location.js';
import { buildScenario, ScenarioDefinition } from './builder/scenario.js';
import * as language from './index.js';
import type { ScenarioProgram } from './program.js';
import { guardPlugin } from './script-guard.js';
import { JITI_OPTIONS, strictModule } from './script-loading.js';

const MODULES = ['fetchline/scenario', 'fetchline'];
const PARSE_ERROR = /^(?:\w+: )?([^]*?)\s*\n (.+):(\d+):\d+$/;

export async function buildScript(
  path: string,
  text: string,
  parameters: Record<string, string>,
): Promise<ScenarioProgram> {
  const filename = realpathSync(path);
  const fileName = (file: string): string =>
    relative(filename, file) === '' ? path : join(dirname(path), relative(dirname(filename), file));
  const jiti = await createLoader(filename, text);
  let exports: { default?: unknown } | undefined;
  try {
    const options = { filename, ext: '.ts', async: false, forceTranspile: true };
    exports = enterUserCode(() => jiti.evalModule(text, options)) as typeof exports;
  } catch (error) {
    const syntax = PARSE_ERROR.exec(errorMessage(error));
    if (syntax)
      throw new LocatedError(
        { file: fileName(syntax[2]), line: Number(syntax[3]) },
        `syntax error: ${syntax[1]}`,
      );
    if (error instanceof SyntaxError && error.message.startsWith('await')) {
      throw new LocatedError(
        { file: path, line: firstLine(text, /\bawait\b/) },
        'a scenario cannot use await.',
      );
    }
    const { file, line } = userLine(error) ?? { file: filename, line: 1 };
    const isMissingModule = (error as NodeJS.ErrnoException | undefined)?.code === 'MODULE_NOT_FOUND';
    const cause = isMissingModule ? new InputError(errorMessage(error).split('\n')[0]) : error;
    throw locate(cause, { file: fileName(file), line });
  }
  const definition = exports?.default;
  if (definition instanceof ScenarioDefinition) return buildScenario(definition, parameters, { fileName });
  const line = firstLine(text, /^export default\b|\bscenario\(/);
  throw new LocatedError({ file: path, line }, 'a scenario file needs "export default scenario({ ... })".');
}

function firstLine(text: string, pattern: RegExp): number {
  return text.split('\n').findIndex((line) => pattern.test(line)) + 1 || 1;
}

async function createLoader(filename: string, text: string): Promise<Jiti> {
  const { createJiti } = await import('jiti');
  const compiler = createJiti(filename, {
    ...JITI_OPTIONS,
    transformOptions: { babel: { plugins: [guardPlugin] } },
  });
  return createJiti(filename, {
    ...JITI_OPTIONS,
    virtualModules: Object.fromEntries(MODULES.map((name) => [name, strictModule(MODULES[0], language)])),
    // jiti would read the files that the script imports as UTF-8 only.
    transform({ filename: file = filename, ts }) {
      const source = file === filename ? text : readTextFile(file, { asciiSyntax: true });
      return { code: compiler.transform({ source, filename: file, ts, async: false }) };
    },
  });
}
