import type { InstructionObserver } from '../ports/cache.js';
import { Info, type InstructionRing } from '../ports/instruction-ring.js';
import type { Predictions } from '../ports/look-ahead.js';
import type { ValueLog } from '../ports/values.js';
import { Instruction, PredictedBranch } from './events.js';
import type { InstructionEvent, Prefetcher } from './prefetcher.js';
import type { CommitWatcher } from './throttle/throttle.js';

const HOOKS = [
  'onFetch',
  'onBranch',
  'onRedirect',
  'onCommit',
  'onPrediction',
  'onDecode',
  'onAtomic',
  'onThreadSwitch',
] as const;

export type InstructionHooks = Pick<Prefetcher, (typeof HOOKS)[number]>;

/** Shows one core's instructions to the mechanisms that have a hook for them. */
export class InstructionFeed implements InstructionObserver {
  private readonly instruction: Instruction;
  private readonly prediction = new PredictedBranch();
  private readonly mechanisms: InstructionHooks[];
  private readonly atFetch: InstructionHooks[];
  private readonly atCommit: InstructionHooks[];
  private readonly branchesOnly: boolean;

  constructor(
    mechanisms: readonly InstructionHooks[],
    ring: InstructionRing,
    private readonly values: ValueLog | null,
    private readonly predictions: Predictions | null,
  ) {
    this.instruction = new Instruction(ring, values);
    this.mechanisms = mechanisms.filter((mechanism) => HOOKS.some((hook) => mechanism[hook]));
    this.atFetch = mechanisms.filter(({ onFetch, onBranch }) => onFetch ?? onBranch);
    this.atCommit = mechanisms.filter(({ onCommit }) => onCommit);
    this.branchesOnly = !mechanisms.some(({ onFetch }) => onFetch);
  }

  get isWatched(): boolean {
    return this.mechanisms.length > 0;
  }

  fetched(ring: InstructionRing, slot: number): void {
    const { instruction, atFetch } = this;
    const isBranch = ((ring.info[slot] >> Info.BranchShift) & Info.BranchMask) !== 0;
    if (atFetch.length === 0 || (this.branchesOnly && !isBranch)) return;
    instruction.read(slot);
    for (let i = 0; i < atFetch.length; i++) {
      atFetch[i].onFetch?.(instruction);
      if (isBranch) atFetch[i].onBranch?.(instruction);
    }
  }

  predicted(ring: InstructionRing, slot: number): void {
    const { prediction, predictions, mechanisms } = this;
    if (predictions === null) return;
    prediction.read(ring, slot, predictions);
    for (let i = 0; i < mechanisms.length; i++) mechanisms[i].onPrediction?.(prediction);
  }

  decoded(ring: InstructionRing, slot: number): void {
    const { prediction, predictions, mechanisms } = this;
    if (predictions === null) return;
    prediction.read(ring, slot, predictions);
    for (let i = 0; i < mechanisms.length; i++) mechanisms[i].onDecode?.(prediction);
  }

  redirected(_ring: InstructionRing, slot: number): void {
    const { instruction, mechanisms } = this;
    instruction.read(slot);
    for (let i = 0; i < mechanisms.length; i++) mechanisms[i].onRedirect?.(instruction);
  }

  atomicStarted(_ring: InstructionRing, slot: number): void {
    if (this.values === null) return;
    this.instruction.read(slot);
    for (const mechanism of this.mechanisms) mechanism.onAtomic?.(this.instruction);
  }

  switched(): void {
    if (this.values?.takeThreadChange() === true)
      for (const mechanism of this.mechanisms) mechanism.onThreadSwitch?.();
  }

  committed(_ring: InstructionRing, slot: number): void {
    const { instruction, atCommit } = this;
    if (atCommit.length === 0) return;
    instruction.read(slot);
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
