import { createRequire } from 'node:module';
import type * as Bundle from './bundle.js';

// Importing a built-in module as ESM loads all that it exports lazily; requiring it does not.
const require = createRequire(import.meta.url);
const { existsSync, readFileSync } = require('node:fs') as typeof import('node:fs');
const { Script } = require('node:vm') as typeof import('node:vm');

type Wrapper = (module: object, require: NodeJS.Require, filename: string) => void;

export interface LoadedBundle {
  bundle: typeof Bundle;
  /** Where the bytecode is kept, and a way to get that of every function that has run so far. */
  codeCache: { path: string; create(): Buffer };
}

/** Loads the program with the bytecode that the build made. Another version of Node compiles it afresh. */
export function loadBundle(): LoadedBundle {
  const filename = require.resolve('./bundle.cjs');
  const path = `${filename}.cache`;
  const source = `(function (module, require, __filename) {${readFileSync(filename, 'utf8')}\n})`;
  const script = new Script(source, {
    filename,
    cachedData: existsSync(path) ? readFileSync(path) : undefined,
  });
  const module = { exports: {} as typeof Bundle };
  (script.runInThisContext() as Wrapper)(module, require, filename);
  return { bundle: module.exports, codeCache: { path, create: () => script.createCachedData() } };
}
