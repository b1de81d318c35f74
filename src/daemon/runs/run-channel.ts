import { type ChildProcess, spawn } from 'node:child_process';
import { getPriority, setPriority } from 'node:os';
import type { Duplex } from 'node:stream';
import type { Logger } from 'pino';
import { Subject } from 'rxjs';
import { DaemonError } from '../../../clients/typescript/errors.js';
import { packagePath } from '../../kernel/package-path.js';
import { DiskFull } from '../failures.js';
import {
  type Answer,
  CHANNEL_DESCRIPTOR,
  type Commands,
  frame,
  FrameReader,
  type FromProcess,
  type GuestMessage,
  type ToProcess,
} from '../process/run-messages.js';

const KEPT_STDERR_CHARACTERS = 4096;
/** Runs yield to the daemon, so that it answers at once on a busy host. */
const NICENESS = { added: 5, most: 19 };
const SENT_FROM_OUTSIDE: unknown[] = ['SIGKILL', 'SIGTERM', 'SIGHUP', 'SIGINT'];

export class ProcessLost extends DaemonError {
  /** `wasKilled` if the cause lay outside it, so that another try may fare better. */
  constructor(
    how: string,
    readonly wasKilled: boolean,
  ) {
    super('INTERNAL', `the run's process ${how}`);
  }
}

/** The daemon ends a process whose work is no longer wanted. The run itself is not at fault. */
export class Abandoned extends ProcessLost {
  constructor() {
    super('was no longer needed', false);
  }
}

/** The daemon's handle on one run's process. */
export class RunChannel {
  readonly guest = new Subject<GuestMessage>();
  readonly exited: Promise<void>;
  private readonly child: ChildProcess;
  private readonly pipe: Duplex | undefined;
  private readonly reader = new FrameReader<FromProcess>();
  private readonly awaited: { resolve(value: never): void; reject(error: Error): void }[] = [];
  private gone: ProcessLost | null = null;
  private stderr = '';

  constructor(
    private readonly log: Logger,
    scratchFolder: string,
  ) {
    // In its own process group, so that Ctrl-C reaches only the daemon, which then ends the run in order.
    this.child = spawn(process.execPath, [packagePath('dist', 'run-process.js')], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      detached: true,
      // It uses no network, and reading certificates would add a sixth to a short run.
      env: { ...process.env, TMPDIR: scratchFolder, NODE_EXTRA_CA_CERTS: undefined },
    });
    this.lowerPriority();
    this.exited = new Promise((resolve) => {
      this.child.on('error', (error) => resolve(this.lose(`could not be started (${error.message})`, null)));
      this.child.on('close', (code, signal) =>
        resolve(
          this.lose(signal === null ? `exited with status ${code}` : `was killed by ${signal}`, signal),
        ),
      );
    });
    // A process that could not be started has no streams.
    this.pipe = this.child.stdio?.[CHANNEL_DESCRIPTOR] as Duplex | undefined;
    this.pipe?.on('data', (bytes: Buffer) => this.receive(bytes));
    this.pipe?.on('error', (error) => log.debug({ err: error }, 'the channel to a run broke'));
    this.child.stderr?.on('data', (bytes: Buffer) => {
      this.stderr = (this.stderr + bytes.toString()).slice(-KEPT_STDERR_CHARACTERS);
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  get isGone(): boolean {
    return this.gone !== null;
  }

  call<Name extends keyof Commands>(
    name: Name,
    argument: Parameters<Commands[Name]>[0],
  ): Promise<Answer<Name>> {
    return new Promise((resolve, reject) => {
      if (this.gone !== null) throw this.gone;
      this.awaited.push({ resolve, reject });
      this.send({ kind: 'command', name, argument });
    });
  }

  send(message: ToProcess): void {
    this.pipe?.write(frame(message));
  }

  /** Lets the process exit by itself, and kills it if it has not after `graceMs`. */
  async close(graceMs: number): Promise<void> {
    this.pipe?.end();
    const timer = setTimeout(() => this.kill(), graceMs);
    await this.exited;
    clearTimeout(timer);
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }

  private lowerPriority(): void {
    try {
      if (this.pid !== undefined)
        setPriority(this.pid, Math.min(NICENESS.most, getPriority() + NICENESS.added));
    } catch (error) {
      this.log.debug({ err: error }, "cannot lower the priority of a run's process");
    }
  }

  private receive(bytes: Buffer): void {
    this.reader.push(bytes);
    for (let message = this.reader.next(); message !== undefined; message = this.reader.next()) {
      if (message.kind === 'answer') this.awaited.shift()?.resolve(message.value as never);
      else if (message.kind === 'failure') {
        if (message.stack !== undefined) this.log.error({ stack: message.stack }, 'the simulation failed');
        this.awaited.shift()?.reject(message.diskFull ? new DiskFull() : DaemonError.from(message.failure));
      } else this.guest.next(message);
    }
  }

  private lose(how: string, signal: NodeJS.Signals | null): void {
    if (this.stderr !== '') this.log.warn({ stderr: this.stderr }, "the run's process wrote to stderr");
    const cause = this.stderr.includes('out of memory') ? 'ran out of memory' : how;
    this.gone ??= new ProcessLost(cause, SENT_FROM_OUTSIDE.includes(signal));
    for (const command of this.awaited.splice(0)) command.reject(this.gone);
  }
}
