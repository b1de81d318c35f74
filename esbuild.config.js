// Bundling inlines the const enums of the hot loops across files and keeps start-up short.
import { chmodSync, existsSync } from 'node:fs';
import { build } from 'esbuild';

const entryPoints = {
  cli: 'src/cli/main.ts',
  index: 'src/index.ts',
  client: 'clients/typescript/index.ts',
  'run-process': 'src/daemon/run-process.ts',
  'trace-worker': 'src/workload/trace/worker.ts',
};

await build({
  entryPoints: Object.fromEntries(Object.entries(entryPoints).filter(([, file]) => existsSync(file))),
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
});
if (existsSync('dist/cli.js')) chmodSync('dist/cli.js', 0o755);
