import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';

/** A short run and one that outlasts any test. */
export const SHORT = ['jacobi', '--param', 'size=16', '--param', 'sweeps=3'];
export const ENDLESS = ['jacobi', '--param', 'size=24', '--param', 'sweeps=1000000'];

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

export function isAlive(pid) {
  try {
    return !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Runs the built command line in a temporary folder, which is also its home. */
export function sandbox({ cli = packagePath('dist/cli.js') } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'fetchline-cli-'));
  const env = {
    ...process.env,
    XDG_STATE_HOME: join(folder, 'state'),
    FETCHLINE_CACHE: join(folder, 'cache'),
  };
  const started = [];
  afterAll(async () => {
    for (const { child } of started) child.kill('SIGKILL');
    await Promise.all(started.map(({ done }) => done));
    rmSync(folder, { recursive: true, force: true });
  });

  /** Standard input stays open. */
  function start(...words) {
    const child = spawn(process.execPath, [cli, ...words], { cwd: folder, env });
    const chunks = { stdout: [], stderr: [] };
    child.stdout.on('data', (chunk) => chunks.stdout.push(chunk));
    child.stderr.on('data', (chunk) => chunks.stderr.push(chunk));
    child.stdin.on('error', () => undefined);
    const text = (stream) => Buffer.concat(chunks[stream]).toString();
    const done = new Promise((resolve) =>
      child.on('close', (status) =>
        resolve({
          status,
          stdout: text('stdout'),
          stderr: text('stderr'),
          bytes: Buffer.concat(chunks.stdout),
        }),
      ),
    );
    const until = (stream, pattern) =>
      eventually(() => {
        const match = pattern.exec(text(stream));
        if (match === null) throw new Error(`no ${pattern} on ${stream}; stderr has: ${text('stderr')}`);
        return match;
      });
    started.push({ child, done });
    return { child, done, until, text };
  }

  function piping(input, ...words) {
    const { child, done } = start(...words);
    child.stdin.end(input);
    return done;
  }

  async function serve(...words) {
    const daemon = start('serve', '--port', '0', ...words);
    return { ...daemon, url: (await daemon.until('stdout', /^(.+)\n/))[1] };
  }

  const path = (name) => join(folder, name);
  return {
    path,
    start,
    piping,
    serve,
    fetchline: (...words) => piping('', ...words),
    readJson: (name) => JSON.parse(readFileSync(path(name), 'utf8')),
    compileGuest: () =>
      execFileSync('riscv64-linux-gnu-gcc', [
        '-O1',
        '-static',
        '-o',
        path('guest'),
        packagePath('test/cli/guest.c'),
      ]),
  };
}
