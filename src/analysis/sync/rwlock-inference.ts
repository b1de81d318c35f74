import { readRegister, Register, type RegisterState } from '../../riscv/hart.js';
import type { Actor } from './ledger.js';
import type { LockBook } from './locks.js';
import type { LookAhead } from './look-ahead.js';

export type RwlockRole = 'read' | 'write' | 'unlock';

/** glibc's `pthread_rwlock_t`. Each locking function begins with an atomic on its first word. */
const RWLOCK_BYTES = 56;

export function rwlockRole(functionName: string): RwlockRole | null {
  const action = /pthread_rwlock_(rd|wr|un)lock(@|$)/.exec(functionName)?.[1];
  if (action === undefined) return null;
  return action === 'un' ? 'unlock' : action === 'rd' ? 'read' : 'write';
}

/** Follows glibc's reader-writer locks by their functions, since their word does not say who holds them. */
export class RwlockInference {
  /** The threads inside a locking function. */
  private readonly locking = new Set<number>();

  constructor(private readonly locks: LockBook) {}

  isLocking({ index }: Actor): boolean {
    return this.locking.has(index);
  }

  atomic(actor: Actor, role: RwlockRole, address: number, registers: RegisterState): void {
    const { locks } = this;
    if (role !== 'unlock') {
      const lock = this.isLocking(actor) ? null : locks.open(address, 'inferred');
      if (lock === null) return;
      locks.request(actor, lock, role === 'read', readRegister(registers, Register.Ra) - 2);
      this.locking.add(actor.index);
      return;
    }
    const held = actor.holds.find((start) => address >= start && address < start + RWLOCK_BYTES);
    const lock = held === undefined ? undefined : locks.locks.get(held);
    if (lock !== undefined) locks.release(actor, lock);
  }

  /** After an atomic or fence of a locking function: the lock is taken if the function needs no other. */
  grantIfDone(actor: Actor, registers: RegisterState, lookAhead: LookAhead): void {
    if (this.isLocking(actor) && lookAhead.returns(registers)) this.grant(actor);
  }

  /** The thread has left the locking function, if it was in one. */
  grant(actor: Actor): void {
    const { request } = actor;
    if (!this.locking.delete(actor.index) || request === null) return;
    const lock = this.locks.locks.get(request.lock);
    if (lock !== undefined) this.locks.acquire(actor, lock, request.isShared, request.pc);
  }
}
