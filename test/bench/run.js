// Bundles a benchmark as the product is bundled, then runs it: node test/bench/run.js NAME [ARGUMENT]...
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { options } from '../../esbuild.config.js';

const [name] = process.argv.splice(2, 1);
const outfile = `node_modules/.fetchline-${name}-${process.pid}.mjs`;
await build({
  ...options,
  external: [...options.external, 'playwright-core'],
  entryPoints: [`test/bench/${name}.ts`],
  outfile,
});
await import(pathToFileURL(outfile).href).finally(() => rmSync(outfile));
