import { Accesses, Ordering, type Assembler, type Label } from '../../riscv/assembler.js';
import { threadCount } from '../program-values.js';
import type { Location, ScenarioProgram } from '../program.js';
import { FutexOperation, GLOBAL_POINTER, Reg, SystemCall } from './conventions.js';
import { writeDelay, writeVariableDelay } from './delay.js';
import { RuntimeField, SPACING, ThreadField, type RuntimeData } from './runtime-data.js';

export interface Stacks {
  address: number;
  bytesEach: number;
}

/** The runtime's own registers. New threads inherit them, and the thread's routine overwrites them. */
const enum Own {
  Data = 8,
  /** The cores that the process may use and that no thread is pinned to. */
  FreeCores = 9,
  /** Not 0 if some threads must share a core. */
  Crowded = 18,
  Row = 19,
  Routine = 20,
  StartDelay = 21,
  X = 22,
  Y = 23,
  Z = 24,
}

/** Memory, file system, files, signal handlers, thread group and semaphores are shared. */
const CLONE_FLAGS = 0x50f00;
const MASK_CORES = 64;
const STANDARD_ERROR = 2;
const POLL_CYCLES = 200n;
/** Time for every thread to learn the cycle of the start. */
const NOTICE_CYCLES = { fixed: 1000, perThread: 100 };
/** Start delays are below 2 to this power, in cycles. */
const START_DELAY_BITS = 7;
const FINISH_FAN_IN_BITS = 2;

/** Appends the code that starts threads, runs their routines and ends the process, from its entry point. */
export function writeRuntime(
  assembler: Assembler,
  program: ScenarioProgram,
  data: RuntimeData,
  stacks: Stacks,
  fail: Label,
): void {
  new RuntimeWriter(assembler, program, data, fail).write(stacks);
}

class RuntimeWriter {
  private readonly threads: number;
  private readonly pins: number[];
  private readonly exitThread: Label;

  constructor(
    private readonly assembler: Assembler,
    private readonly program: ScenarioProgram,
    private readonly data: RuntimeData,
    private readonly fail: Label,
  ) {
    this.threads = threadCount(program);
    this.pins = program.groups.flatMap(({ cores }) => cores);
    this.exitThread = assembler.newLabel();
  }

  write(stacks: Stacks): void {
    const { assembler, program } = this;
    assembler.constant(Reg.Global, GLOBAL_POINTER);
    assembler.constant(Own.Data, this.data.address);
    this.systemCall(SystemCall.GetRandom, this.data.address + RuntimeField.Entropy, 16, 0);
    this.surveyCores();
    this.createThreads(stacks);
    this.prepareThread();
    if (this.threads > 1) this.meet();
    // Every thread marks the region, so that none can be ahead of the first marker; the rest are ignored.
    if (!program.explicitRegion) this.systemCall(SystemCall.RegionBegin);
    if (this.threads > 1) writeVariableDelay(assembler, Own.StartDelay);
    assembler.immediate('jalr', Reg.ReturnAddress, Own.Routine, 0);
    this.leaveUnlessLast();
    if (!program.explicitRegion) this.systemCall(SystemCall.RegionEnd);
    this.systemCall(SystemCall.ExitGroup, 0);
    assembler.place(this.exitThread);
    this.systemCall(SystemCall.Exit, 0);
    this.reportFailure();
  }

  /** Checks the pinning, and sets `FreeCores` and `Crowded`. */
  private surveyCores(): void {
    const { assembler, pins } = this;
    this.systemCall(SystemCall.GetAffinity, 0, 128, this.data.address + RuntimeField.Cores);
    assembler.immediate('ld', Own.FreeCores, Own.Data, RuntimeField.Cores);
    const checked = new Set<number>();
    for (const { name, location, cores } of this.program.groups) {
      for (const core of cores.toSorted((a, b) => b - a)) {
        if (checked.has(core)) continue;
        checked.add(core);
        assembler.constant(Own.X, core < MASK_CORES ? 1n << BigInt(core) : 0);
        assembler.operate('and', Own.X, Own.X, Own.FreeCores);
        assembler.operate('xor', Own.FreeCores, Own.FreeCores, Own.X);
        const problem = `a thread of "${name}" is pinned to core ${core}, which this machine does not have`;
        this.failIfZero(Own.X, `${problem}. Pin it to a lower core, or add cores.`, location);
      }
    }

    const [count, counted] = [assembler.newLabel(), assembler.newLabel()];
    assembler.constant(Own.Crowded, checked.size < pins.length ? MASK_CORES + 1 : this.threads - pins.length);
    assembler.move(Own.X, Own.FreeCores);
    assembler.place(count);
    assembler.branch('eq', Own.X, Reg.Zero, counted);
    assembler.immediate('addi', Own.Y, Own.X, -1);
    assembler.operate('and', Own.X, Own.X, Own.Y);
    assembler.immediate('addi', Own.Crowded, Own.Crowded, -1);
    assembler.jump(count);
    assembler.place(counted);
    assembler.operate('slt', Own.Crowded, Reg.Zero, Own.Crowded);
  }

  /** Every thread comes out of this with its index and its stack. */
  private createThreads({ address, bytesEach }: Stacks): void {
    const { assembler } = this;
    const [next, allCreated, started] = [assembler.newLabel(), assembler.newLabel(), assembler.newLabel()];
    assembler.constant(Reg.Stack, address);
    assembler.move(Own.Z, Reg.Stack);
    assembler.constant(Reg.Thread, 0);
    assembler.place(next);
    assembler.immediate('addi', Reg.Thread, Reg.Thread, 1);
    assembler.constant(Own.X, this.threads);
    assembler.branch('eq', Reg.Thread, Own.X, allCreated);
    assembler.constant(Own.X, bytesEach);
    assembler.operate('add', Own.Z, Own.Z, Own.X);
    assembler.move(Reg.A1, Own.Z);
    this.systemCall(SystemCall.Clone, CLONE_FLAGS, null, 0, 0, 0);
    assembler.branch('eq', Reg.A0, Reg.Zero, started);
    assembler.branch('ge', Reg.A0, Reg.Zero, next);
    const problem = `the system refused to create ${this.threads} threads. Use fewer.`;
    this.failWith(problem, this.program.groups[0].location);
    assembler.place(allCreated);
    assembler.constant(Reg.Thread, 0);
    assembler.place(started);
  }

  private prepareThread(): void {
    const { assembler } = this;
    assembler.constant(Own.Row, this.data.threadTable);
    assembler.immediate('slli', Own.X, Reg.Thread, ThreadField.RowShift);
    assembler.operate('add', Own.Row, Own.Row, Own.X);
    assembler.immediate('ld', Reg.IndexInGroup, Own.Row, ThreadField.IndexInGroup);
    assembler.immediate('ld', Own.Routine, Own.Row, ThreadField.Routine);
    if (this.pins.length > 0) this.pin();

    assembler.immediate('ld', Reg.RandomState, Own.Data, RuntimeField.Entropy);
    assembler.constant(Own.X, this.program.seed);
    assembler.operate('add', Reg.RandomState, Reg.RandomState, Own.X);
    assembler.immediate('slli', Own.X, Reg.Thread, 32);
    assembler.operate('add', Reg.RandomState, Reg.RandomState, Own.X);

    // A hash of the entropy and the index: multiply, fold, multiply, and keep the top bits.
    assembler.immediate('ld', Own.X, Own.Data, RuntimeField.Entropy + 8);
    assembler.operate('add', Own.X, Own.X, Reg.Thread);
    assembler.constant(Own.Y, 0x9e3779b97f4a7c15n);
    assembler.operate('mul', Own.X, Own.X, Own.Y);
    assembler.immediate('srli', Own.Z, Own.X, 32);
    assembler.operate('xor', Own.X, Own.X, Own.Z);
    assembler.operate('mul', Own.X, Own.X, Own.Y);
    assembler.immediate('srli', Own.StartDelay, Own.X, 64 - START_DELAY_BITS);
  }

  /** Where there are cores enough, a thread that is not pinned keeps off the cores of those that are. */
  private pin(): void {
    const { assembler } = this;
    const [set, done] = [assembler.newLabel(), assembler.newLabel()];
    assembler.immediate('ld', Own.X, Own.Row, ThreadField.Core);
    assembler.branch('ne', Own.X, Reg.Zero, set);
    assembler.branch('ne', Own.Crowded, Reg.Zero, done);
    assembler.store('sd', Own.FreeCores, Own.Row, ThreadField.Core);
    assembler.place(set);
    assembler.immediate('addi', Reg.A2, Own.Row, ThreadField.Core);
    this.systemCall(SystemCall.SetAffinity, 0, 8);
    assembler.place(done);
  }

  /**
   * Waits for all threads. With a core each, they poll, and then start at a cycle that the last to arrive
   * has named, as the news reaches them one by one. Otherwise they sleep.
   */
  private meet(): void {
    const { assembler, threads } = this;
    const [wait, sleep, go, done] = Array.from({ length: 4 }, () => assembler.newLabel());
    const futex = this.data.address + RuntimeField.Go;
    assembler.immediate('addi', Own.X, Own.Data, RuntimeField.Arrived);
    this.countArrival(Own.X, Own.X);
    assembler.constant(Own.Y, threads - 1);
    assembler.branch('ne', Own.X, Own.Y, wait);

    assembler.readCycle(Own.X);
    assembler.constant(Own.Y, NOTICE_CYCLES.fixed + threads * NOTICE_CYCLES.perThread);
    assembler.operate('add', Own.X, Own.X, Own.Y);
    assembler.store('sd', Own.X, Own.Data, RuntimeField.StartCycle);
    assembler.fence(Accesses.Both, Accesses.Writes);
    assembler.constant(Own.X, 1);
    assembler.store('sw', Own.X, Own.Data, RuntimeField.Go);
    assembler.branch('eq', Own.Crowded, Reg.Zero, go);
    this.systemCall(SystemCall.Futex, futex, FutexOperation.Wake, threads);
    assembler.jump(done);

    assembler.place(sleep);
    this.systemCall(SystemCall.Futex, futex, FutexOperation.Wait, 0, 0);
    assembler.place(wait);
    assembler.immediate('lw', Own.X, Own.Data, RuntimeField.Go);
    assembler.branch('ne', Own.X, Reg.Zero, go);
    assembler.branch('ne', Own.Crowded, Reg.Zero, sleep);
    writeDelay(assembler, POLL_CYCLES);
    assembler.jump(wait);

    assembler.place(go);
    assembler.branch('ne', Own.Crowded, Reg.Zero, done);
    assembler.fence(Accesses.Reads, Accesses.Both);
    assembler.immediate('ld', Own.Y, Own.Data, RuntimeField.StartCycle);
    const watchClock = assembler.here();
    assembler.readCycle(Own.X);
    assembler.branch('ltu', Own.X, Own.Y, watchClock);
    assembler.place(done);
  }

  /** Nobody waits at the end. Threads count themselves off in a tree, where only the last at a node goes on. */
  private leaveUnlessLast(): void {
    const { assembler } = this;
    const fanIn = 1 << FINISH_FAN_IN_BITS;
    let level = this.data.address + RuntimeField.Finished;
    for (let members = this.threads; members > 1; members = Math.ceil(members / fanIn)) {
      const nodes = Math.ceil(members / fanIn);
      assembler.immediate('srli', Reg.Thread, Reg.Thread, FINISH_FAN_IN_BITS);
      assembler.immediate('slli', Own.X, Reg.Thread, Math.log2(SPACING));
      assembler.constant(Own.Y, level);
      assembler.operate('add', Own.X, Own.X, Own.Y);
      this.countArrival(Own.X, Own.X);
      // The last at a node is the one that fills it, or in the level's last node the one that completes the level.
      const goesOn = assembler.newLabel();
      assembler.constant(Own.Y, fanIn - 1);
      assembler.branch('eq', Own.X, Own.Y, goesOn);
      assembler.immediate('slli', Own.Y, Reg.Thread, FINISH_FAN_IN_BITS);
      assembler.operate('add', Own.X, Own.X, Own.Y);
      assembler.constant(Own.Y, members - 1);
      assembler.branch('ne', Own.X, Own.Y, this.exitThread);
      assembler.place(goesOn);
      level += nodes * SPACING;
    }
  }

  /** Prints the message in a0 and a1 and ends the process, unless another thread is doing so. */
  private reportFailure(): void {
    const { assembler } = this;
    assembler.place(this.fail);
    assembler.constant(Own.X, this.data.address + RuntimeField.Failed);
    this.countArrival(Own.X, Own.X);
    assembler.branch('ne', Own.X, Reg.Zero, this.exitThread);
    assembler.move(Reg.A2, Reg.A1);
    assembler.move(Reg.A1, Reg.A0);
    this.systemCall(SystemCall.Write, STANDARD_ERROR);
    this.systemCall(SystemCall.ExitGroup, 1);
  }

  private countArrival(earlier: number, counter: number): void {
    this.assembler.constant(Own.Y, 1);
    this.assembler.atomic('amoadd', 4, Ordering.AcquireRelease, earlier, Own.Y, counter);
  }

  private failIfZero(register: number, text: string, location: Location): void {
    const fine = this.assembler.newLabel();
    this.assembler.branch('ne', register, Reg.Zero, fine);
    this.failWith(text, location);
    this.assembler.place(fine);
  }

  private failWith(text: string, location: Location): void {
    const { address, length } = this.data.message(text, location);
    this.assembler.constant(Reg.A0, address);
    this.assembler.constant(Reg.A1, length);
    this.assembler.jump(this.fail);
  }

  /** An argument that is null or missing is already in its register. */
  private systemCall(number: SystemCall, ...values: (number | null)[]): void {
    values.forEach((value, index) => value !== null && this.assembler.constant(Reg.A0 + index, value));
    this.assembler.constant(Reg.A7, number);
    this.assembler.plain('ecall');
  }
}
