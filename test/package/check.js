// Installs the package in an empty folder and uses it there: node test/package/check.js [tarball|git]
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import console from 'node:console';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL, URL } from 'node:url';
import { build } from 'esbuild';

const MAX_PACKED_BYTES = 2.5 * 2 ** 20;
const SHIPPED = /^(README\.md$|package\.json$|(dist|docs|proto\/fetchline|scenarios|clients\/python)\/)/;

const checkout = resolve(import.meta.dirname, '../..');
const folder = mkdtempSync(join(tmpdir(), 'fetchline-package-'));
const installed = (path) => join(folder, 'node_modules/fetchline', path);
const readJson = (path) => JSON.parse(readFileSync(resolve(folder, path), 'utf8'));
// `npm run` leaves settings behind that would point the commands below at the checkout.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^npm_(config_local_prefix|package_)/.test(name),
);
const env = {
  ...Object.fromEntries(inherited),
  XDG_STATE_HOME: folder,
  FETCHLINE_CACHE: join(folder, 'cache'),
};

function run(command, words, cwd = folder) {
  return execFileSync(command, words, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

const fetchline = (line) => run('npx', ['--no', 'fetchline', ...line.split(' ')]);

function resultOf(line) {
  fetchline(`run ${line} --quiet --json result.json`);
  return readJson('result.json');
}

function pack() {
  const output = run(
    'npm',
    ['pack', '--json', '--foreground-scripts=false', '--pack-destination', folder],
    checkout,
  );
  const [{ filename, files, size }] = JSON.parse(output);
  console.log(`packed ${files.length} files in ${Math.round(size / 1024)} KiB`);
  assert.ok(size < MAX_PACKED_BYTES, 'the tarball has grown beyond its limit');
  const stray = files.filter(({ path }) => !SHIPPED.test(path) || /\.(pyc|map|log|cache)$/.test(path));
  assert.deepEqual(stray, []);
  return join(folder, filename);
}

function install(source) {
  writeFileSync(join(folder, 'package.json'), '{ "type": "module", "private": true }\n');
  run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error', source]);
  cpSync(join(import.meta.dirname, 'consumer'), folder, { recursive: true });
}

function checkFiles() {
  const notices = readFileSync(installed('dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const library of ['rxjs', 'zod', 'commander', 'preact'])
    assert.ok(notices.includes(`== ${library} `), library);
  for (const file of ['pyproject.toml', 'fetchline/protocol.txtpb'])
    assert.ok(existsSync(installed(`clients/python/${file}`)), file);
  for (const file of ['bundle.cjs', 'web/dashboard.js'])
    assert.ok(
      !readFileSync(installed(`dist/${file}`)).includes(`${checkout}/`),
      `${file} names the checkout`,
    );
}

function checkRuns() {
  assert.equal(resultOf('lock-contention --param threads=2').status, 'completed');
  const own = resultOf('scenario.ts --param threads=3 --plugin plugin.ts --set l1d.prefetcher=ahead');
  assert.equal(own.stats['lock.lock.acquisitions'], 15);
  assert.ok(own.stats['core0.l1d.prefetch.issued'] > 0);
  resultOf('triad --param size=48KiB --instructions 20k --set cores=1 --export-trace triad.champsimtrace.gz');
  assert.equal(resultOf('triad.champsimtrace.gz --instructions 10k').instructions, 10_000);
  assert.match(fetchline('compare triad.champsimtrace.gz --vary l2.prefetcher=stride --jobs 1'), /stride/);
}

async function checkDashboard(url) {
  const get = async (path) => {
    const response = await globalThis.fetch(new URL(path, url.replace(/^ws/, 'http')));
    assert.equal(response.status, 200, path);
    return response.text();
  };
  const assets = [...(await get('/')).matchAll(/(?:src|href)="([^"#]+)"/g)].map(([, path]) => path);
  assert.ok(assets.some((path) => path.endsWith('.js')));
  for (const path of assets) assert.notEqual(await get(path), '');
}

async function checkWithDaemon() {
  const words = ['--no', 'fetchline', 'serve', '--port', '0', '--log-level', 'warn'];
  // A process group of its own, because npx passes no signal on.
  const daemon = spawn('npx', words, {
    cwd: folder,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(daemon, 'close');
  try {
    const [url] = await Promise.race([once(createInterface(daemon.stdout), 'line'), closed]);
    assert.equal(typeof url, 'string', 'the daemon did not start');
    await checkDashboard(url);
    run(process.execPath, ['out/main.js', url]);
  } finally {
    if (daemon.exitCode === null) process.kill(-daemon.pid, 'SIGTERM');
    await closed;
  }
}

function checkTypes() {
  execFileSync(process.execPath, [join(checkout, 'node_modules/typescript/bin/tsc')], {
    cwd: folder,
    stdio: 'inherit',
  });
}

/** It fails if the client for browsers needs any of Node's modules. */
function bundleForBrowser() {
  const stdin = { contents: "export { connect } from 'fetchline/client';", resolveDir: folder };
  return build({ stdin, bundle: true, platform: 'browser', write: false });
}

const SOURCES = {
  tarball: pack,
  git: () => `git+${pathToFileURL(checkout)}#${run('git', ['rev-parse', 'HEAD'], checkout).trim()}`,
};

try {
  const [source = 'tarball'] = process.argv.slice(2);
  assert.ok(source in SOURCES, 'give tarball or git');
  install(SOURCES[source]());
  for (const check of [checkFiles, checkTypes, bundleForBrowser, checkRuns, checkWithDaemon]) await check();
  console.log(`the package works when it is installed from ${source === 'git' ? 'git' : 'its tarball'}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
