import type { Random } from '../../kernel/random.js';
import type { Context } from '../../ports/context.js';
import type { GuestConsole, Outcome, WorkloadListener } from '../../ports/workload.js';
import type { SymbolTable } from '../../riscv/elf-symbols.js';
import type { ElfProgram } from '../../riscv/elf.js';
import { GuestMemory } from '../../riscv/guest-memory.js';
import { GuestClock } from './clock.js';
import { DescriptorTable } from './descriptors.js';
import { FileSystem, WORKING_DIRECTORY } from './file-system.js';
import type { HandedFile } from './host-files.js';
import type { ProcessObserver } from './observer.js';
import { Scheduler } from './scheduler.js';
import type { OsSettings } from './settings.js';
import { StandardStreams } from './streams.js';
import { UserMemory } from './user-memory.js';

export interface ProcessOptions {
  /** The program's file name. Its last part becomes `argv[0]`. */
  name: string;
  image: Uint8Array;
  cores: number;
  /** From `argv[1]` on. */
  guestArguments: readonly string[];
  /** Each as `NAME=value`. */
  environment: readonly string[];
  files: readonly HandedFile[];
  settings: OsSettings;
  console: GuestConsole;
  listener: WorkloadListener;
  statisticsPrefix: string;
}

export type KernelCounters = {
  systemCalls: number;
  threadsCreated: number;
  /** Threads loaded onto a core, an idle one included. */
  threadSwitches: number;
  /** Threads that had to leave a core outside a system call. */
  preemptions: number;
  migrations: number;
  futex: { waits: number; wakes: number; timeouts: number };
};

/** All that the operating system knows about one process. System calls are functions over it. */
export class Kernel {
  readonly settings: OsSettings;
  readonly counters: KernelCounters;
  readonly memory: UserMemory;
  readonly clock: GuestClock;
  readonly scheduler: Scheduler;
  readonly files: FileSystem;
  readonly descriptors: DescriptorTable;
  readonly streams: StandardStreams;
  /** The program's `struct sigaction` for each signal that it has set. */
  readonly signalActions = new Map<number, Uint8Array>();
  readonly marksRegion: boolean;
  readonly heap = { start: 0, end: 0 };
  workingDirectory = WORKING_DIRECTORY;
  fileModeMask = 0o022;
  sharesMemory = false;
  outcome: Outcome | null = null;
  observer: ProcessObserver | null = null;
  /** The cycle from which the observer's `review` is due. */
  nextReview = Infinity;
  private inRegion = false;
  private readonly random: Random;
  private readonly jitter: Random;
  readonly #symbols: SymbolTable;
  readonly #listener: WorkloadListener;

  constructor(
    readonly context: Context,
    program: ElfProgram,
    options: ProcessOptions,
  ) {
    this.settings = { ...options.settings };
    this.counters = context.statistics.add(options.statisticsPrefix, {
      systemCalls: 0,
      threadsCreated: 0,
      threadSwitches: 0,
      preemptions: 0,
      migrations: 0,
      futex: { waits: 0, wakes: 0, timeouts: 0 },
    });
    this.memory = new UserMemory(new GuestMemory(this.settings.memoryLimit));
    this.clock = new GuestClock(context);
    this.scheduler = new Scheduler(context.bus, this.clock, this.counters, options.cores);
    this.files = new FileSystem(context, options.files, this.settings.fileWriteLimit);
    this.descriptors = new DescriptorTable(this.files);
    this.streams = new StandardStreams(options.console);
    this.random = context.random(`${options.statisticsPrefix}.random`);
    this.jitter = context.random(`${options.statisticsPrefix}.jitter`);
    this.marksRegion = program.notes.some(({ owner, type }) => owner === 'Fetchline' && type === 1);
    this.#symbols = program.symbols;
    this.#listener = options.listener;
  }

  get symbols(): SymbolTable {
    return this.#symbols;
  }

  randomBytes(count: number): Uint8Array {
    return new Uint8Array(count).map(() => this.random.int32());
  }

  /** The cycles that the next timed thread switch takes. */
  drawSwitchCycles(): number {
    const { threadSwitchCycles, threadSwitchJitter } = this.settings;
    return threadSwitchCycles + (this.sharesMemory ? this.jitter.below(threadSwitchJitter + 1) : 0);
  }

  /** Call it between instructions. */
  reviewIfDue(): void {
    if (this.observer === null || this.outcome !== null || this.context.bus.now < this.nextReview) return;
    this.nextReview = this.observer.review();
  }

  /** Returns whether anything changed: a marker that repeats the last one is ignored. */
  markRegion(begins: boolean): boolean {
    if (!this.marksRegion) {
      this.context.warn(
        'A region marker was ignored, as the program lacks the note that fetchline_roi_begin() of fetchline.h adds.',
      );
    }
    if (!this.marksRegion || begins === this.inRegion) return false;
    this.inRegion = begins;
    if (begins) this.#listener.regionBegins();
    else this.#listener.regionEnds();
    return true;
  }

  shareMemory(): void {
    this.sharesMemory = true;
    for (const hart of this.memory.harts) hart.buffersStores = true;
  }

  end(outcome: Outcome): void {
    if (this.outcome !== null) return;
    this.outcome = outcome;
    this.scheduler.stop();
    this.#listener.workloadEnded();
  }
}
