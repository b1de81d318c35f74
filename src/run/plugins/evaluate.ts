import { createRequire, isBuiltin } from 'node:module';
import { compileFunction } from 'node:vm';
import { InputError } from '../../kernel/errors.js';
import * as api from '../../prefetch/plugin-api.js';
import { isPluginDefinition, type PluginDefinition } from '../../prefetch/plugin-definition.js';
import { strictModule } from '../../scenario/script-loading.js';
import { blame, stackName } from './blame.js';
import type { PluginModule, PluginSource } from './source.js';

const API = 'fetchline/prefetcher';

/** Adds a file to the plug-in as it is first imported, and returns its index. */
export type Importer = (from: PluginModule, specifier: string) => number;

/** Runs a plug-in's modules afresh, so that no run sees what another left in their variables. */
export function evaluatePlugin(source: PluginSource, importFile?: Importer): PluginDefinition[] {
  const loaded = new Map<number, { exports: unknown }>();
  const load = (index: number): unknown => {
    const known = loaded.get(index);
    if (known !== undefined) return known.exports;
    const file = source.modules[index];
    const module = { exports: {} };
    loaded.set(index, module);
    const require = (specifier: string): unknown => {
      if (!/^\.{0,2}\//.test(specifier)) return packageNamed(specifier);
      const imported = file.imports[specifier] ?? importFile?.(file, specifier);
      if (imported === undefined) throw new InputError(`import ${specifier} at the top of the file.`);
      return withDefault(load((file.imports[specifier] = imported)));
    };
    const options = { filename: stackName(file.name) };
    compileFunction(file.code, ['module', 'exports', 'require'], options)(module, module.exports, require);
    return module.exports;
  };

  try {
    const exports = load(0);
    const definitions = [exports, ...Object.values(exports ?? {})].flat().filter(isPluginDefinition);
    if (definitions.length > 0) return [...new Set(definitions)];
    throw new InputError('a plug-in needs "export default definePrefetcher({ ... })", or defineThrottle.');
  } catch (error) {
    throw blame(error, source);
  }
}

/** As in Node, a CommonJS module or a JSON file is its own default export. */
function withDefault(exports: unknown): unknown {
  if (!(exports instanceof Object)) return { default: exports };
  if ('default' in exports || '__esModule' in exports) return exports;
  return new Proxy(exports, {
    get: (target, key) => (key === 'default' ? target : Reflect.get(target, key)),
  });
}

function packageNamed(name: string): unknown {
  if (name === API) return strictModule(API, api);
  if (name === 'zod' || isBuiltin(name)) return withDefault(createRequire(import.meta.url)(name));
  throw new InputError(
    `a plug-in may import ${API}, zod, Node's own modules and files such as "./table.ts", but not "${name}".`,
  );
}
