import { BranchKind } from '../../../ports/instruction-ring.js';
import { AtomicKind } from '../../../ports/values.js';
import type { ExecutedEvent } from '../../prefetcher.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import { keyAfter } from './engine.js';
import type { SBFetchParameters } from './settings.js';
import { HeldLocks } from './sync-held-locks.js';
import { Wait } from './sync-wait.js';

/** Finds locks and barriers among a core's instructions, and learns where the code after each starts. */
export class SyncTracker {
  readonly counters = { waits: 0, acquires: 0, releases: 0, lockKeys: 0, barrierKeys: 0 };
  readonly wait: Wait;
  /** By slot of the synchronisation primitives trace cache. */
  readonly resumeKeys: Int32Array;
  private readonly isValid: Uint8Array;
  private readonly primitives: AssociativeTable;
  private readonly spinBranches: AssociativeTable;
  private readonly held: HeldLocks;
  private callDepth = 0;

  constructor({ syncEntries, spinBranches, heldLocks, waitCommits }: SBFetchParameters, lineSize: number) {
    this.wait = new Wait(lineSize, waitCommits);
    this.resumeKeys = new Int32Array(syncEntries);
    this.isValid = new Uint8Array(syncEntries);
    this.primitives = new AssociativeTable(syncEntries);
    this.spinBranches = new AssociativeTable(spinBranches);
    this.held = new HeldLocks(heldLocks);
  }

  /** Whether the thread is waiting, and this branch has closed a spin loop before. */
  spinsAt(pc: number): boolean {
    return this.wait.isOpen && this.spinBranches.index.find(pc | 0) >= 0;
  }

  /**
   * An atomic has its address; everything older has committed. If it opens a wait at a primitive whose resume
   * key is known, returns the slot of that; otherwise -1.
   */
  atomicStarted({ atomic, address }: ExecutedEvent): number {
    const { wait } = this;
    if (atomic === AtomicKind.StoreConditional || this.held.find(address) >= 0) return -1;
    const isCounting = atomic === AtomicKind.Other;
    if (wait.isOpen) {
      if (wait.absorbs(address, isCounting)) return -1;
      this.leaveWait();
    }
    wait.open(address, this.callDepth, isCounting);
    this.counters.waits++;
    const slot = this.primitives.find(address | 0);
    return slot >= 0 && this.isValid[slot] === 1 ? slot : -1;
  }

  committed(instruction: ExecutedEvent): void {
    if (this.wait.isOpen && !this.wait.watch(instruction)) this.leaveWait();
    if (instruction.branch !== BranchKind.None) this.transferred(instruction);
    else if (instruction.stores > 0) {
      if (this.held.length > 0) this.release(instruction.address);
    } else if (instruction.loads > 0 && instruction.atomic > AtomicKind.LoadReserved)
      this.modified(instruction);
  }

  threadSwitched(): void {
    this.wait.isOpen = false;
    this.held.length = 0;
  }

  /** Ends a wait that neither took a lock nor returned. An inlined barrier resumes where its polling ended. */
  private leaveWait(): void {
    const { wait } = this;
    wait.isOpen = false;
    if (wait.isCounting && wait.hasExit) this.learnBarrier(wait.exitKey, wait.spinsBeforeExit);
  }

  private modified({ atomic, atomicResult, address }: ExecutedEvent): void {
    if (atomic === AtomicKind.StoreConditional && atomicResult !== 0) return;
    if (this.release(address) || atomic === AtomicKind.Other || atomicResult !== 0) return;
    this.counters.acquires++;
    this.install(address);
    this.held.add(address, this.callDepth);
    const { wait } = this;
    if (!wait.isOpen || wait.address !== address) return;
    wait.isOpen = false;
    this.recordSpins(wait.spinCount);
  }

  private release(address: number): boolean {
    const place = this.held.find(address);
    if (place < 0) return false;
    this.held.isReleased[place] = 1;
    this.counters.releases++;
    return true;
  }

  private transferred(instruction: ExecutedEvent): void {
    const { held, wait } = this;
    const { branch } = instruction;
    const before = this.callDepth;
    if (branch === BranchKind.Return) this.callDepth = (before - 1) | 0;
    else if (branch === BranchKind.DirectCall || branch === BranchKind.IndirectCall)
      this.callDepth = (before + 1) | 0;
    const depth = Math.min(before, this.callDepth);

    for (let place = held.length - 1; place >= 0; place--) {
      if (depth > held.depths[place]) continue;
      held.depths[place] = depth;
      if (held.isReleased[place] === 0) continue;
      this.learn(held.addresses[place], keyAfter(instruction));
      this.counters.lockKeys++;
      held.remove(place);
    }

    if (!wait.isOpen || depth >= wait.callDepth) return;
    wait.isOpen = false;
    if (wait.isCounting && wait.hasWaited) this.learnBarrier(keyAfter(instruction), wait.spinCount);
  }

  private learnBarrier(key: number, spins: number): void {
    this.learn(this.wait.address, key);
    this.counters.barrierKeys++;
    this.recordSpins(spins);
  }

  private recordSpins(count: number): void {
    const { wait, spinBranches } = this;
    for (let i = 0; i < count; i++) {
      const pc = wait.spinBranches[i] | 0;
      if (spinBranches.find(pc) < 0) spinBranches.allocate(pc);
    }
  }

  private learn(address: number, key: number): void {
    const slot = this.install(address);
    this.resumeKeys[slot] = key;
    this.isValid[slot] = 1;
  }

  private install(address: number): number {
    const known = this.primitives.find(address | 0);
    if (known >= 0) return known;
    const slot = this.primitives.allocate(address | 0);
    this.isValid[slot] = 0;
    return slot;
  }
}
