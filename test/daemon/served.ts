// `fetchline serve` as a process of its own, which can be killed and measured. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packagePath } from '../../src/kernel/package-path.js';

const TICKS_PER_SECOND = 100;
const MEMORY_PROBE =
  "data:text/javascript,process.on('message', () => (gc(), process.send(process.memoryUsage()))).channel.unref()";

/** Null once the process has ended. Times are in seconds; `reaped` is that of its children that have. */
export function statusOf(pid: number) {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    const seconds = (at: number) => (Number(fields[at]) + Number(fields[at + 1])) / TICKS_PER_SECOND;
    return fields[0] === 'Z' ? null : { parent: Number(fields[1]), own: seconds(11), reaped: seconds(13) };
  } catch {
    return null;
  }
}

export const childrenOf = (pid: number) =>
  readdirSync('/proc')
    .map(Number)
    .filter((other) => other > 0 && statusOf(other)?.parent === pid);

export function killIfAlive(pid: number) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

export class ServedDaemon {
  url = '';
  log = '';
  private child;
  private exited;

  /** All its files go into `folder`. */
  constructor(
    readonly folder: string,
    private readonly options: string[] = [],
    private readonly nodeOptions: string[] = [],
  ) {}

  get pid(): number {
    return this.child.pid;
  }

  /** On the port that it had before, if any. */
  async start() {
    const { folder } = this;
    const port = this.url === '' ? '0' : new URL(this.url).port;
    const node = ['--expose-gc', '--import', MEMORY_PROBE, ...this.nodeOptions];
    const serve = ['serve', '--port', port, '--data-dir', join(folder, 'data'), ...this.options];
    const env = { ...process.env, XDG_STATE_HOME: folder, FETCHLINE_CACHE: join(folder, 'cache') };
    const child = (this.child = spawn(process.execPath, [...node, packagePath('dist/cli.js'), ...serve], {
      env,
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    }));
    const killOnExit = () => child.kill('SIGKILL');
    process.on('exit', killOnExit);
    this.exited = once(child, 'close').then(() => process.off('exit', killOnExit));
    child.stderr!.on('data', (bytes) => (this.log += bytes));
    const line = await Promise.race([once(createInterface(child.stdout!), 'line'), this.exited]);
    if (!Array.isArray(line)) throw new Error(`the daemon did not start: ${this.log}`);
    [this.url] = line;
    return this;
  }

  async stop(signal = 'SIGTERM') {
    this.child.kill(signal);
    await this.exited;
  }

  /** User and system time so far. `runs` covers its processes, living or not. */
  cpuSeconds() {
    const living = childrenOf(this.pid).reduce((sum, pid) => sum + (statusOf(pid)?.own ?? 0), 0);
    const { own, reaped } = statusOf(this.pid)!;
    return { daemon: own, runs: living + reaped, all: own + living + reaped };
  }

  /** In bytes, after a garbage collection. `live` is the heap and the buffers. */
  async memory() {
    this.child.send('measure');
    const [{ heapUsed, external, rss }] = await once(this.child, 'message');
    return { live: heapUsed + external, resident: rss };
  }

  descriptors() {
    return readdirSync(`/proc/${this.pid}/fd`).length;
  }
}
