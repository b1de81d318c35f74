// How threads start together and find the last to finish. Whatever can be done before the region is.
import { Accesses, Ordering, type Assembler, type Label } from '../../riscv/assembler.js';
import { FutexOperation, Reg, SystemCall } from './conventions.js';
import { writeDelay } from './delay.js';
import { countArrival, Own, systemCall } from './runtime-basics.js';
import { RuntimeField, SPACING, type RuntimeData } from './runtime-data.js';

const WARMING_STEP = 32;
const POLL_CYCLES = 200n;
/** Time for every thread to learn the cycle of the start. */
const NOTICE_CYCLES = { fixed: 1000, perThread: 100 };
const FAN_IN_BITS = 2;
const FAN_IN = 1 << FAN_IN_BITS;

/** One level of the tree of counters in which threads finish. */
interface Level {
  address: number;
  /** How many threads get this far. */
  members: number;
  /** A thread's index, shifted right by this, is its node's. */
  shift: number;
}

export function startTogether(assembler: Assembler, data: RuntimeData, threads: number): void {
  warmCode(assembler);
  // This brings the counters into some cache, and their pages into the thread's TLB.
  for (const level of levelsOf(data, threads)) {
    findCounter(assembler, level);
    assembler.atomic('amoadd', 4, Ordering.Relaxed, Reg.Zero, Reg.Zero, Own.X);
  }
  if (threads > 1) meet(assembler, data, threads);
}

/** Nobody waits at the end: the last thread to reach a node goes on up the tree, and the others leave. */
export function leaveUnlessLast(
  assembler: Assembler,
  data: RuntimeData,
  threads: number,
  leave: Label,
): void {
  for (const level of levelsOf(data, threads)) {
    const goesOn = assembler.newLabel();
    findCounter(assembler, level);
    countArrival(assembler, Own.X);
    assembler.constant(Own.Y, FAN_IN - 1);
    assembler.branch('eq', Own.X, Own.Y, goesOn);
    // The level's last node may have fewer members than the others.
    assembler.immediate('slli', Own.Y, Own.Z, FAN_IN_BITS);
    assembler.operate('add', Own.X, Own.X, Own.Y);
    assembler.constant(Own.Y, level.members - 1);
    assembler.branch('ne', Own.X, Own.Y, leave);
    assembler.place(goesOn);
  }
}

function levelsOf(data: RuntimeData, threads: number): Level[] {
  const levels: Level[] = [];
  for (let members = threads, address = data.address + RuntimeField.Finished; members > 1;) {
    levels.push({ address, members, shift: FAN_IN_BITS * (levels.length + 1) });
    members = Math.ceil(members / FAN_IN);
    address += members * SPACING;
  }
  return levels;
}

/** Puts the index of the thread's node in Z, and its address in X. */
function findCounter(assembler: Assembler, { address, shift }: Level): void {
  assembler.immediate('srli', Own.Z, Reg.Thread, shift);
  assembler.immediate('slli', Own.X, Own.Z, Math.log2(SPACING));
  assembler.constant(Own.Y, address);
  assembler.operate('add', Own.X, Own.X, Own.Y);
}

/** Loads the code into the core's L2, or threads would start one by one as the directory served them. */
function warmCode(assembler: Assembler): void {
  assembler.immediate('ld', Own.X, Own.Data, RuntimeField.WarmCode);
  assembler.immediate('ld', Own.Y, Own.Data, RuntimeField.WarmCode + 8);
  const next = assembler.here();
  assembler.immediate('lw', Own.Z, Own.X, 0);
  assembler.immediate('addi', Own.X, Own.X, WARMING_STEP);
  assembler.branch('ltu', Own.X, Own.Y, next);
}

/**
 * Waits for all threads. With a core each, they poll, and then start at a cycle that the last to arrive
 * has named, as the news reaches them one by one. Otherwise they sleep.
 */
function meet(assembler: Assembler, data: RuntimeData, threads: number): void {
  const [wait, sleep, go, done] = Array.from({ length: 4 }, () => assembler.newLabel());
  const futex = data.address + RuntimeField.Go;
  assembler.immediate('addi', Own.X, Own.Data, RuntimeField.Arrived);
  countArrival(assembler, Own.X);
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
  systemCall(assembler, SystemCall.Futex, futex, FutexOperation.Wake, threads);
  assembler.jump(done);

  assembler.place(sleep);
  systemCall(assembler, SystemCall.Futex, futex, FutexOperation.Wait, 0, 0);
  assembler.place(wait);
  assembler.immediate('lw', Own.X, Own.Data, RuntimeField.Go);
  assembler.branch('ne', Own.X, Reg.Zero, go);
  assembler.branch('ne', Own.Crowded, Reg.Zero, sleep);
  writeDelay(assembler, data.latencies, POLL_CYCLES);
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
