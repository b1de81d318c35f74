import { realpathSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { createJiti } from 'jiti';
import { errorMessage, InputError } from '../../kernel/errors.js';
import { readTextFile } from '../../kernel/text-file.js';
import { LocatedError } from '../../scenario/builder/location.js';
import { JITI_OPTIONS } from '../../scenario/script-loading.js';
import { evaluatePlugin } from './evaluate.js';
import { PluginLint } from './lint.js';
import type { PluginSource } from './source.js';

const MAX_SOURCE_BYTES = 16 * 2 ** 20;
/** What jiti returns in place of code that it cannot compile. */
const FAILED = /^exports\.__JITI_ERROR__ = (.*)$/;

/** Reads a plug-in and the files that it imports, which are found by running it once. */
export function compilePlugin(path: string): PluginSource {
  const lint = new PluginLint();
  const plugins = [() => ({ visitor: { ...lint.visitor } })];
  const jiti = createJiti(resolve(path), { ...JITI_OPTIONS, transformOptions: { babel: { plugins } } });
  const source: PluginSource = { modules: [] };
  const realPaths: string[] = [];

  const add = (name: string): number => {
    const text = readTextFile(name, { kind: 'plug-in', maxBytes: MAX_SOURCE_BYTES, asciiSyntax: true });
    const filename = realpathSync(name);
    if (realPaths.includes(filename)) return realPaths.indexOf(filename);
    lint.file = name;
    const code = name.endsWith('.json')
      ? compileJson(name, text)
      : checkSyntax(name, jiti.transform({ source: text, filename, ts: true, async: false }));
    source.modules.push({ name, code, imports: {} });
    return realPaths.push(filename) - 1;
  };

  add(path);
  evaluatePlugin(source, (from, specifier) => {
    const found = findImport(resolve(dirname(realPaths[source.modules.indexOf(from)]), specifier));
    if (found === undefined) throw new InputError(`cannot import ${specifier}: there is no such file.`);
    const beside = join(dirname(path), relative(dirname(realPaths[0]), found));
    return add(isFile(beside) && realpathSync(beside) === realpathSync(found) ? beside : found);
  });
  lint.check();
  return source;
}

function checkSyntax(file: string, code: string): string {
  const failure = FAILED.exec(code);
  if (failure === null) return code;
  const { line, message } = JSON.parse(failure[1]) as { line: number; message: string };
  throw new LocatedError({ file, line: line || 1 }, `syntax error: ${message.trim()}`);
}

function compileJson(file: string, text: string): string {
  try {
    return `module.exports = ${JSON.stringify(JSON.parse(text))};`;
  } catch (error) {
    throw new InputError(`${file} is not valid JSON: ${errorMessage(error)}`);
  }
}

/** As TypeScript does it: the extension may be left out, or be that of the compiled file. */
function findImport(path: string): string | undefined {
  const endings = ['.ts', '.js', '/index.ts', '/index.js'];
  return [path, path.replace(/js$/, 'ts'), ...endings.map((ending) => path + ending)].find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
