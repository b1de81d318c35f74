// Bundling inlines the const enums of the hot loops across files and keeps start-up short.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import * as esbuild from 'esbuild';

// Every run loads these, and they consist of hundreds of small files.
const bundled = ['rxjs', 'zod', 'commander', 'fastest-levenshtein'];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = { bundle: true, format: 'esm', platform: 'node', target: 'node20', logLevel: 'warning' };

export const options = {
  ...common,
  external: Object.keys(dependencies).filter((name) => !bundled.includes(name)),
  mainFields: ['module', 'main'],
  // The default for Node is RxJS's ES5 build, which cannot be pruned and is slower.
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
};

/** The files whose code the build has copied into dist/. */
export const copiedFiles = new Set();

async function build(settings) {
  const { metafile } = await esbuild.build({ ...settings, metafile: true });
  for (const { inputs } of Object.values(metafile.outputs))
    for (const [file, { bytesInOutput }] of Object.entries(inputs))
      if (bytesInOutput > 0) copiedFiles.add(file);
  return metafile;
}

async function exportsOf(file) {
  const metafile = await build({ ...options, entryPoints: [file], write: false });
  return Object.values(metafile.outputs)[0].exports.join(', ');
}

/** protobufjs compiles its codecs with `new Function`, which the page's security policy forbids. */
const jsonCodecOnly = {
  name: 'json-codec-only',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/codec\.js$/ }, () => ({ path: resolve('clients/web/core/json-codec.ts') })),
};

function buildDashboard() {
  return build({
    ...common,
    platform: 'browser',
    target: 'es2022',
    entryPoints: ['index.html', 'icon.svg', 'dashboard.css', 'dashboard.tsx'].map(
      (name) => `clients/web/${name}`,
    ),
    loader: { '.html': 'copy', '.svg': 'copy' },
    alias: options.alias,
    plugins: [jsonCodecOnly],
    minify: true,
    outdir: 'dist/web',
  });
}

export async function buildPackage() {
  rmSync('dist', { recursive: true, force: true });
  await buildDashboard();
  // A script rather than a module, because V8 can only be handed the bytecode of a script.
  await build({
    ...options,
    entryPoints: ['src/entry/bundle.ts'],
    outfile: 'dist/bundle.cjs',
    format: 'cjs',
    minifyWhitespace: true,
    lineLimit: 120,
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: `'use strict'; const moduleUrl = require('node:url').pathToFileURL(__filename).href;` },
  });
  await build({
    ...common,
    packages: 'external',
    entryPoints: {
      cli: 'src/entry/cli.ts',
      'run-process': 'src/entry/run-process.ts',
      'job-worker': 'src/entry/job-worker.ts',
      'write-code-cache': 'src/entry/write-code-cache.ts',
      'trace-worker': 'src/workload/trace/worker.ts',
      client: 'clients/typescript/index.ts',
      'client-browser': 'clients/typescript/browser.ts',
      prefetcher: 'src/prefetch/plugin-api.ts',
      testing: 'src/prefetch/testing.ts',
    },
    outdir: 'dist',
  });
  writeFileSync('dist/index.js', `export { ${await exportsOf('src/index.ts')} } from './bundle.cjs';\n`);
  writeFileSync(
    'dist/scenario.js',
    `import { loadScenarioModule } from './bundle.cjs';\n` +
      `export const { ${await exportsOf('src/scenario/index.ts')} } = await loadScenarioModule();\n`,
  );
  chmodSync('dist/cli.js', 0o755);
  execFileSync(process.execPath, ['dist/write-code-cache.js']);
  rmSync('dist/write-code-cache.js');
}

if (process.argv[1].endsWith('esbuild.config.js')) await buildPackage();
