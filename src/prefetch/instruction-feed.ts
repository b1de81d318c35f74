import type { InstructionObserver } from '../ports/cache.js';
import { Info, type InstructionRing } from '../ports/instruction-ring.js';
import { Instruction } from './events.js';
import type { InstructionEvent, Prefetcher } from './prefetcher.js';
import type { CommitWatcher } from './throttle/throttle.js';

export type InstructionHooks = Pick<Prefetcher, 'onFetch' | 'onBranch' | 'onRedirect' | 'onCommit'>;

/** Shows one core's instructions to the mechanisms that have a hook for them. */
export class InstructionFeed implements InstructionObserver {
  private readonly instruction = new Instruction();
  private readonly atFetch: InstructionHooks[];
  private readonly atRedirect: InstructionHooks[];
  private readonly atCommit: InstructionHooks[];
  private readonly branchesOnly: boolean;

  constructor(mechanisms: readonly InstructionHooks[]) {
    this.atFetch = mechanisms.filter(({ onFetch, onBranch }) => onFetch ?? onBranch);
    this.atRedirect = mechanisms.filter(({ onRedirect }) => onRedirect);
    this.atCommit = mechanisms.filter(({ onCommit }) => onCommit);
    this.branchesOnly = !mechanisms.some(({ onFetch }) => onFetch);
  }

  get isWatched(): boolean {
    return this.atFetch.length + this.atRedirect.length + this.atCommit.length > 0;
  }

  fetched(ring: InstructionRing, slot: number): void {
    const { instruction, atFetch } = this;
    const isBranch = ((ring.info[slot] >> Info.BranchShift) & Info.BranchMask) !== 0;
    if (this.branchesOnly && !isBranch) return;
    instruction.read(ring, slot);
    for (let i = 0; i < atFetch.length; i++) {
      atFetch[i].onFetch?.(instruction);
      if (isBranch) atFetch[i].onBranch?.(instruction);
    }
  }

  redirected(ring: InstructionRing, slot: number): void {
    const { instruction, atRedirect } = this;
    instruction.read(ring, slot);
    for (let i = 0; i < atRedirect.length; i++) atRedirect[i].onRedirect?.(instruction);
  }

  committed(ring: InstructionRing, slot: number): void {
    const { instruction, atCommit } = this;
    if (atCommit.length === 0) return;
    instruction.read(ring, slot);
    for (let i = 0; i < atCommit.length; i++) atCommit[i].onCommit?.(instruction);
  }
}

/** Tells a throttle's watcher which core a commit is from. */
export class CommitsOfCore implements InstructionHooks {
  constructor(
    private readonly watcher: CommitWatcher,
    private readonly core: number,
  ) {}

  onCommit(instruction: InstructionEvent): void {
    this.watcher.onCommit(instruction, this.core);
  }
}
