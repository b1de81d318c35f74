// Bundling inlines the const enums of the hot loops across files and keeps start-up short.
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

// Every run loads these, and they consist of hundreds of small files.
const bundled = ['rxjs', 'zod', 'fastest-levenshtein'];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

export const options = {
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !bundled.includes(name)),
  mainFields: ['module', 'main'],
  // The default for Node is RxJS's ES5 build, which cannot be pruned and is slower.
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  logLevel: 'warning',
};

if (process.argv[1].endsWith('esbuild.config.js')) {
  rmSync('dist', { recursive: true, force: true });
  await build({
    ...options,
    entryPoints: {
      cli: 'src/cli/main.ts',
      index: 'src/index.ts',
      client: 'clients/typescript/index.ts',
      'run-process': 'src/daemon/run-process.ts',
      'trace-worker': 'src/workload/trace/worker.ts',
    },
    outdir: 'dist',
    splitting: true,
  });
  chmodSync('dist/cli.js', 0o755);
}
