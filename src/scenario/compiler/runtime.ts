import type { Assembler, Label } from '../../riscv/assembler.js';
import { threadCount } from '../program-values.js';
import type { Location, ScenarioProgram } from '../program.js';
import { GLOBAL_POINTER, Reg, SystemCall } from './conventions.js';
import { writeVariableDelay } from './delay.js';
import { countArrival, Own, systemCall } from './runtime-basics.js';
import { RuntimeField, ThreadField, type RuntimeData } from './runtime-data.js';
import { leaveUnlessLast, startTogether } from './runtime-rendezvous.js';

export interface Stacks {
  address: number;
  bytesEach: number;
}

/** Memory, file system, files, signal handlers, thread group and semaphores are shared. */
const CLONE_FLAGS = 0x50f00;
const MASK_CORES = 64;
const STANDARD_ERROR = 2;
/** Start delays are below 2 to this power, in cycles. */
const START_DELAY_BITS = 7;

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
    systemCall(assembler, SystemCall.GetRandom, this.data.address + RuntimeField.Entropy, 16, 0);
    this.surveyCores();
    this.createThreads(stacks);
    this.prepareThread();
    startTogether(assembler, this.data, this.threads);
    // Every thread marks the region, so that none can be ahead of the first marker; the rest are ignored.
    if (!program.explicitRegion) systemCall(assembler, SystemCall.RegionBegin);
    if (this.threads > 1) writeVariableDelay(assembler, this.data.latencies, Own.StartDelay);
    assembler.immediate('jalr', Reg.ReturnAddress, Own.Routine, 0);
    leaveUnlessLast(assembler, this.data, this.threads, this.exitThread);
    if (!program.explicitRegion) systemCall(assembler, SystemCall.RegionEnd);
    systemCall(assembler, SystemCall.ExitGroup, 0);
    assembler.place(this.exitThread);
    systemCall(assembler, SystemCall.Exit, 0);
    this.reportFailure();
  }

  /** Checks the pinning, and sets `FreeCores` and `Crowded`. */
  private surveyCores(): void {
    const { assembler, pins } = this;
    systemCall(assembler, SystemCall.GetAffinity, 0, 128, this.data.address + RuntimeField.Cores);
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
    systemCall(assembler, SystemCall.Clone, CLONE_FLAGS, null, 0, 0, 0);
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
    systemCall(assembler, SystemCall.SetAffinity, 0, 8);
    assembler.place(done);
  }

  /** Prints the message in a0 and a1 and ends the process, unless another thread is doing so. */
  private reportFailure(): void {
    const { assembler } = this;
    assembler.place(this.fail);
    assembler.constant(Own.X, this.data.address + RuntimeField.Failed);
    countArrival(assembler, Own.X);
    assembler.branch('ne', Own.X, Reg.Zero, this.exitThread);
    assembler.move(Reg.A2, Reg.A1);
    assembler.move(Reg.A1, Reg.A0);
    systemCall(assembler, SystemCall.Write, STANDARD_ERROR);
    systemCall(assembler, SystemCall.ExitGroup, 1);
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
}
