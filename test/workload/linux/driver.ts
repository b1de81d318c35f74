import { Random } from '../../../src/kernel/random.js';
import { Context } from '../../../src/ports/context.js';
import { Info, Operation, Ring } from '../../../src/ports/instruction-ring.js';
import { Supply } from '../../../src/ports/workload.js';
import { LinuxProcess } from '../../../src/workload/linux/process.js';
import { osSettings, type OsSettings } from '../../../src/workload/linux/settings.js';

export interface Recipe {
  image: Uint8Array;
  name?: string;
  args?: string[];
  environment?: string[];
  cores?: number;
  files?: { name: string; path: string }[];
  settings?: Partial<OsSettings>;
  /** Standard input, in the pieces in which the host delivers it. */
  input?: string[];
  seed?: number;
}

const MAX_ROUNDS = 50_000_000;
const lineOf = (address: number) => Math.floor(address / 64);

/** A core without a pipeline: it keeps the source's contract, and holds stores back for random times. */
class ToyCore {
  stores: number[] = [];
  mustPerform = false;
  atomicLine = -1;
  atomicWrites = false;
  reservedLine = -1;
  asleep = false;
  busyUntil = 0;

  sourceReady() {
    this.asleep = false;
  }
}

/** Runs a process with or without the timed interface. A snapshot of it holds the whole run. */
export class Driver {
  readonly context: Context;
  readonly process: LinuxProcess;
  readonly cores: ToyCore[];
  readonly random: Random;
  readonly input: string[];
  readonly output = { stdout: '', stderr: '' };
  readonly events: string[] = [];
  instructions = 0;
  drains = 0;
  idleStep = 1;

  constructor({ image, name = 'program', args = [], cores = 4, seed = 1, ...recipe }: Recipe) {
    this.context = new Context({ seed });
    this.random = new Random(seed, 'driver');
    this.input = [...(recipe.input ?? [])];
    this.process = new LinuxProcess(this.context, {
      name,
      image,
      cores,
      guestArguments: args,
      environment: recipe.environment ?? [],
      files: recipe.files ?? [],
      settings: osSettings.parse({ timeSlice: 5000, ...recipe.settings }),
      console: {
        read: () => new TextEncoder().encode(this.input.shift() ?? ''),
        write: (stream, bytes) => (this.output[stream] += new TextDecoder().decode(bytes)),
      },
      listener: {
        regionBegins: () => this.events.push('begin'),
        regionEnds: () => this.events.push('end'),
        workloadEnded: () => this.events.push('exit'),
      },
      statisticsPrefix: 'os',
    });
    this.cores = this.process.sources.map((source) => (source.listener = new ToyCore()));
  }

  get stats() {
    return this.context.statistics.read();
  }

  /** Stops after `rounds` if that is given; otherwise the program has to end. */
  functional(quantum = 1000, rounds?: number) {
    for (const core of this.cores) core.asleep = false;
    return this.repeat(rounds, () => {
      const before = this.instructions;
      this.cores.forEach((_, index) => {
        const count = this.process.runFunctionally(index, quantum);
        if (count > quantum) throw new Error('a source ran past its limit');
        this.instructions += count;
      });
      this.advance(quantum, this.instructions === before);
    });
  }

  timed(rounds?: number) {
    return this.repeat(rounds, () => {
      this.cores.forEach((_, index) => this.step(index));
      this.advance(
        4,
        this.cores.every((core) => core.asleep),
      );
    });
  }

  /** Empties every core, as a change from timed to functional mode requires. */
  drain() {
    this.cores.forEach((core, index) => {
      while (core.stores.length > 0) this.commit(index);
      if (core.mustPerform) this.perform(index);
    });
    return this;
  }

  private repeat(rounds: number | undefined, round: () => void) {
    for (let done = 0; done !== rounds && this.process.outcome === null; done++) {
      if (done === MAX_ROUNDS) throw new Error('the program does not end');
      round();
    }
    return this;
  }

  /** Idle time passes in growing steps, so that a long sleep takes few rounds. */
  private advance(cycles: number, idle: boolean) {
    const { bus } = this.context;
    this.idleStep = idle ? Math.ceil(this.idleStep * 1.02) : cycles;
    const limit = bus.now + this.idleStep;
    if (limit > Number.MAX_SAFE_INTEGER) throw new Error('every source is idle for ever');
    if (!bus.runUntil(limit)) bus.now = limit;
  }

  private step(index: number) {
    const core = this.cores[index];
    const source = this.process.sources[index];
    while (core.stores.length > 0 && (core.stores.length > 24 || this.random.below(2) === 0))
      this.commit(index);
    if (core.asleep || this.context.bus.now < core.busyUntil) return;
    if (core.mustPerform) {
      if (core.stores.length === 0) this.perform(index);
      return;
    }
    const { ring } = source;
    const firstStore = ring.storeTail;
    const answer = source.supply(1 + this.random.below(16));
    core.asleep = answer === Supply.Idle || answer === Supply.Finished;
    core.atomicLine = -1;
    if (answer === Supply.Drain) {
      core.mustPerform = true;
      this.drains++;
    }
    if (answer !== Supply.Supplied) return;
    if (ring.tail === ring.head) throw new Error('a source supplied nothing');
    for (let store = firstStore; store !== ring.storeTail; store++) {
      core.stores.push(ring.storeAddress[store & Ring.AccessMask]);
    }
    const operation = ring.info[(ring.tail - 1) & Ring.Mask] & Info.OperationMask;
    core.mustPerform = operation >= Operation.Fence;
    if (operation >= Operation.LoadReserved) {
      core.atomicLine = lineOf(ring.loadAddress[(ring.loadTail - 1) & Ring.AccessMask]);
      // Like a real L1, a failing store-conditional takes the line from nobody.
      core.atomicWrites =
        operation === Operation.ReadModifyWrite ||
        (operation === Operation.StoreConditional && core.reservedLine === core.atomicLine);
    }
    this.instructions += ring.tail - ring.head;
    ring.head = ring.tail;
  }

  private perform(index: number) {
    const core = this.cores[index];
    if (core.atomicLine >= 0 && core.atomicWrites) this.invalidate(index, core.atomicLine);
    if (core.atomicLine >= 0) core.reservedLine = core.atomicLine;
    core.mustPerform = false;
    core.busyUntil = this.context.bus.now + this.process.sources[index].perform();
  }

  private commit(index: number) {
    this.invalidate(index, lineOf(this.cores[index].stores.shift()!));
    this.process.sources[index].commitStore();
  }

  private invalidate(writer: number, line: number) {
    this.cores.forEach((core, index) => {
      if (index === writer || core.reservedLine !== line) return;
      core.reservedLine = -1;
      this.process.sources[index].cancelReservation();
    });
  }
}
