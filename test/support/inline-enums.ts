import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { transformSync } from 'esbuild';

type Members = Record<string, number>;

const known = new Map<string, Record<string, Members>>();

/** A file's exported const enums, leaving out any that refers to another. */
function enumsOf(path: string) {
  const enums: Record<string, Members> = {};
  for (const [, declaration, name] of readFileSync(path, 'utf8').matchAll(
    /^export const (enum (\w+) \{.*?^\})/gms,
  )) {
    const { code } = transformSync(declaration, { loader: 'ts' });
    try {
      enums[name] = new Function(`${code}; return ${name};`)();
    } catch (error) {
      if (!(error instanceof ReferenceError)) throw error;
    }
  }
  return enums;
}

/**
 * Puts numbers in place of the const enums that a source file imports, as the build does. Vitest compiles one file
 * at a time, which leaves a getter call at every use in the hot loops.
 */
export const inlineEnums = {
  name: 'inline-enums',
  enforce: 'pre' as const,
  transform(code: string, id: string) {
    if (!/\/src\/.*\.ts$/.test(id) || id.includes('node_modules')) return null;
    let result = code;
    for (const [, names, from] of code.matchAll(/^import \{([^}]*)\} from '(\..*)\.js';/gm)) {
      const path = resolve(dirname(id), `${from}.ts`);
      if (!known.has(path)) known.set(path, enumsOf(path));
      for (const name of names.split(',').map((each) => each.trim())) {
        const members = known.get(path)![name];
        if (members === undefined) continue;
        // Padding keeps the columns of stack traces.
        result = result.replace(new RegExp(`(?<![\\w.])${name}\\.(\\w+)`, 'g'), (use, member) =>
          member in members ? `(${members[member]})`.padEnd(use.length) : use,
        );
      }
    }
    return { code: result, map: null };
  },
};
