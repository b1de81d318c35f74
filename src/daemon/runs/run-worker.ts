import { mkdirSync } from 'node:fs';
import { DaemonError } from '../../../clients/typescript/errors.js';
import type { Change, CreateRequest } from '../../../clients/typescript/index.js';
import { formatBytes } from '../../kernel/quantities.js';
import type {
  Answer,
  Commands,
  GuestMessage,
  Position,
  Slice,
  Surroundings,
} from '../process/run-messages.js';
import { removeStrayFiles, thinned } from '../store/checkpoints.js';
import { flush, OWNER_ONLY_FOLDER } from '../store/files.js';
import type { HostedRun } from './hosted-run.js';
import { ProcessLost, RunChannel } from './run-channel.js';
import type { RunServices } from './run-services.js';

/** Simulation between two checkpoints, as a multiple of the time that one takes. */
const SIMULATION_PER_CHECKPOINT = 50;
/** Less than this is quicker to simulate again than to restore. */
const WORTH_SAVING_MS = 100;

/** One process's share of a run. What the process makes goes into the run's logs, once. */
export class RunWorker {
  /** Called when the guest asks for input, and when the process has gone. */
  onChange: () => void = () => undefined;
  /** Where in its input the guest waits. */
  wantedInput: number | null = null;
  /** Whether it has the run's present breakpoints and filters. */
  isWatching = false;
  isAdvancing = false;
  private readonly channel: RunChannel;
  private known: Position | null = null;
  private fault: unknown = null;
  private unsavedMs = 0;
  private checkpointCostMs = 0;

  constructor(
    private readonly run: HostedRun,
    private readonly services: RunServices,
  ) {
    run.clearScratch();
    mkdirSync(run.folder.file('scratch'), { mode: OWNER_ONLY_FOLDER });
    this.channel = new RunChannel(services.log.child({ run: run.info.id }), run.folder.file('scratch'));
    this.channel.guest.subscribe((message) => this.hear(message));
    void this.channel.exited.then(() => this.onChange());
  }

  get position(): Position {
    if (this.known === null) throw new Error('the worker has not been started');
    return this.known;
  }

  get processId(): number | undefined {
    return this.channel.pid;
  }

  get isGone(): boolean {
    return this.channel.isGone;
  }

  /** Cycles that it has to simulate again before it stands where clients last saw the run. */
  get lag(): number {
    return this.position.finished ? 0 : Math.max(0, this.run.cycle - this.position.progress.cycle);
  }

  get isCheckpointDue(): boolean {
    const { checkpointMs } = this.services.limits;
    return this.unsavedMs >= Math.max(checkpointMs, this.checkpointCostMs * SIMULATION_PER_CHECKPOINT);
  }

  get hasWorkToLose(): boolean {
    return this.unsavedMs >= WORTH_SAVING_MS && this.lag === 0;
  }

  prepare(create: CreateRequest): Promise<Answer<'prepare'>> {
    return this.load('prepare', { ...this.surroundings(create), create });
  }

  async start(create: CreateRequest, changes: Change[] | null): Promise<Answer<'start'>> {
    const { samples, record, cycle } = this.run;
    if (record.rewinding) samples.cut(cycle);
    const plan = { create, changes, checkpoints: record.checkpoints };
    const logs = { sampleNames: samples.names, lastSampleCycle: samples.lastCycle };
    const started = await this.load('start', { ...this.surroundings(create), ...plan, ...logs });
    this.known = started;
    return started;
  }

  async call<Name extends keyof Commands>(
    name: Name,
    argument: Parameters<Commands[Name]>[0],
  ): Promise<Answer<Name>> {
    // A fault ends the process, and says more than that does. It may also overtake an answer.
    return this.channel.call(name, argument).finally(() => {
      if (this.fault !== null) throw this.fault;
    });
  }

  async advance(maxCycles: number): Promise<Slice> {
    const { run } = this;
    const { activity } = this.services;
    this.isAdvancing = true;
    const slice = await this.call('advance', maxCycles).finally(() => (this.isAdvancing = false));
    activity.cycles += run.info.functional ? 0 : slice.cycles;
    activity.instructions += Math.max(0, slice.progress.instructions - this.position.progress.instructions);
    activity.simulationSeconds += slice.seconds;
    run.record.hostSeconds += slice.seconds;
    run.samples.append(slice.samples, run.record.hostSeconds);
    this.unsavedMs += slice.seconds * 1000;
    this.known = slice;
    return slice;
  }

  async readStatistics(): Promise<void> {
    this.run.liveStatistics = await this.call('statistics', null);
  }

  /** Only where the run stands, never while catching up. */
  async checkpoint(): Promise<void> {
    const { run } = this;
    const start = performance.now();
    const taken = await this.call('checkpoint', null).catch((error: unknown) => {
      if (!(error instanceof DaemonError) || error.code !== 'INVALID') throw error;
      this.services.log.warn({ run: run.info.id, reason: error.message }, 'cannot take a checkpoint');
      return null;
    });
    if (taken !== null) {
      await Promise.all([flush(run.folder.checkpoint(taken.file)), run.flushLogs()]);
      run.record.checkpoints = thinned([...run.record.checkpoints, taken], this.services.limits.checkpoints);
      this.services.activity.checkpoints++;
    }
    await run.save();
    removeStrayFiles(run.folder, run.record.checkpoints);
    this.unsavedMs = 0;
    this.checkpointCostMs = performance.now() - start;
  }

  /** No bytes for the end of input; null to break off the slice, after which the run can only be cancelled. */
  giveInput(bytes: Uint8Array | null): void {
    this.wantedInput = null;
    this.channel.send({ kind: 'input', bytes });
  }

  /** Ends the process at once. The command under way fails with `reason`. */
  breakOff(reason: unknown): void {
    this.fault ??= reason;
    this.channel.kill();
  }

  async close(): Promise<void> {
    this.onChange = () => undefined;
    await this.channel.close(this.services.limits.cancelGraceMs);
    this.run.clearScratch();
  }

  /** Other runs may be waiting for their turn to load. */
  private load<Name extends 'prepare' | 'start'>(
    name: Name,
    argument: Parameters<Commands[Name]>[0],
  ): Promise<Answer<Name>> {
    const { loadMs } = this.services.limits;
    const giveUp = (): void =>
      this.breakOff(new ProcessLost(`took over ${loadMs / 1000} s to load it`, false));
    const timer = setTimeout(giveUp, loadMs);
    return this.call(name, argument).finally(() => clearTimeout(timer));
  }

  private surroundings({ memoryBytes }: CreateRequest): Surroundings {
    const { uploads, plugins, limits } = this.services;
    return {
      runFolder: this.run.folder.path,
      uploadsFolder: uploads.folder,
      plugins,
      memoryBytes: Math.min(memoryBytes || Infinity, limits.memoryBytes),
    };
  }

  private hear(message: GuestMessage): void {
    if (this.fault !== null) return;
    try {
      if (message.kind === 'output') return this.keepOutput(message);
      this.wantedInput = message.offset;
      this.onChange();
    } catch (error) {
      this.breakOff(error);
    }
  }

  private keepOutput({ stream, bytes, offset }: Extract<GuestMessage, { kind: 'output' }>): void {
    const { outputBytes } = this.services.limits;
    if (offset > outputBytes) {
      const message = `the guest has written more than ${formatBytes(outputBytes)} of output; have it write less`;
      throw new DaemonError('LIMIT_EXCEEDED', message);
    }
    this.run.output.append(stream, bytes, offset);
    this.run.announce('output');
  }
}
