import { type ChildProcess, spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import type { Logger } from 'pino';
import { Subject } from 'rxjs';
import { DaemonError } from '../../clients/typescript/errors.js';
import { packagePath } from '../kernel/package-path.js';
import {
  CHANNEL_DESCRIPTOR,
  type Commands,
  frame,
  FrameReader,
  type FromProcess,
  type ToProcess,
} from './run-messages.js';

const KEPT_STDERR_CHARACTERS = 4096;

/** The daemon's handle on one run's process. */
export class RunChannel {
  /** What the guest does in the middle of a command. */
  readonly guest = new Subject<Extract<FromProcess, { kind: 'output' | 'inputWanted' }>>();
  /** Resolves once the process is gone, to what any further command fails with. */
  readonly exited: Promise<DaemonError>;
  private readonly child: ChildProcess;
  private readonly pipe: Duplex | undefined;
  private readonly reader = new FrameReader<FromProcess>();
  private readonly awaited: { resolve(value: never): void; reject(error: Error): void }[] = [];
  private gone: DaemonError | null = null;
  private stderr = '';

  constructor(private readonly log: Logger) {
    // In its own process group, so that Ctrl-C reaches only the daemon, which then ends the run in order.
    this.child = spawn(process.execPath, [packagePath('dist', 'run-process.js')], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      detached: true,
    });
    this.exited = new Promise((resolve) => {
      this.child.on('error', (error) => resolve(this.lose(`could not be started (${error.message})`)));
      this.child.on('close', (code, signal) =>
        resolve(this.lose(signal === null ? `exited with status ${code}` : `was killed by ${signal}`)),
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

  call<Name extends keyof Commands>(
    name: Name,
    argument: Parameters<Commands[Name]>[0],
  ): Promise<ReturnType<Commands[Name]>> {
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
    await this.killAfter(graceMs);
  }

  async killAfter(milliseconds: number): Promise<void> {
    const timer = setTimeout(() => this.child.kill('SIGKILL'), milliseconds);
    await this.exited;
    clearTimeout(timer);
  }

  private receive(bytes: Buffer): void {
    this.reader.push(bytes);
    for (let message = this.reader.next(); message !== undefined; message = this.reader.next()) {
      if (message.kind === 'answer') this.awaited.shift()?.resolve(message.value as never);
      else if (message.kind === 'failure') {
        if (message.stack !== undefined) this.log.error({ stack: message.stack }, 'the simulation failed');
        this.awaited.shift()?.reject(DaemonError.from(message.failure));
      } else this.guest.next(message);
    }
  }

  private lose(how: string): DaemonError {
    if (this.stderr !== '') this.log.warn({ stderr: this.stderr }, "the run's process wrote to stderr");
    this.gone ??= new DaemonError('INTERNAL', `the run's process ${how}`);
    for (const command of this.awaited.splice(0)) command.reject(this.gone);
    return this.gone;
  }
}
