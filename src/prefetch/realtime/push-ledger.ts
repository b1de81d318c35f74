import { InvariantError } from '../../kernel/errors.js';
import type { CounterOwner } from '../../kernel/statistics.js';
import type { Context } from '../../ports/context.js';
import type { Packet } from '../../ports/memory-tree.js';
import { Fate, PushMark, type PushMarks } from '../../ports/tree-prefetch.js';
import { isBalanced } from '../ledger.js';

/** One client's prefetches: `issued = timely + late + useless + dropped + unresolved`. */
export class PushLedger implements CounterOwner {
  readonly counters = {
    requested: 0,
    issued: 0,
    timely: 0,
    late: 0,
    useless: 0,
    dropped: 0,
    unresolved: 0,
    earlierUsed: 0,
    earlierUseless: 0,
    duplicates: 0,
  };
  /** The mark of prefetches issued since the counters were last zeroed. */
  private epoch = 1;
  /** Memory answers in order, so the oldest arrives first. */
  private readonly inFlight: number[] = [];
  private readonly caches: Int32Array[] = [];

  constructor(
    private readonly context: Context,
    private readonly client: number,
  ) {
    context.statistics.add(`tree.client${client}.prefetch`, this.counters, this);
    context.statistics.add('tree.prefetch', this.counters, this);
  }

  issue(prefetch: Packet): void {
    this.counters.issued++;
    this.inFlight.push((prefetch.mark = this.epoch));
  }

  /** The leaf now either resolves the prefetch, or keeps its mark with the line. */
  arrived(): void {
    this.inFlight.shift();
  }

  resolve(mark: number, fate: Fate): void {
    const { counters } = this;
    if (mark <= 0) return;
    if (mark !== this.epoch) counters[fate <= Fate.Late ? 'earlierUsed' : 'earlierUseless']++;
    else if (fate === Fate.Timely) counters.timely++;
    else if (fate === Fate.Late) counters.late++;
    else if (fate === Fate.Dropped) counters.dropped++;
    else {
      counters.useless++;
      if (fate === Fate.Duplicate) counters.duplicates++;
    }
  }

  newMarks(slots: number): PushMarks {
    const marks = new Int32Array(slots);
    this.caches.push(marks);
    return new LineMarks(this, marks);
  }

  /** The unresolved are counted from the marks, not worked out from the others. */
  settleCounters(): void {
    const { counters, epoch } = this;
    counters.unresolved = 0;
    for (const marks of [this.inFlight, ...this.caches])
      for (let i = 0; i < marks.length; i++) if (marks[i] === epoch) counters.unresolved++;
    if (!this.context.check || isBalanced(counters)) return;
    throw new InvariantError(
      `the prefetch ledger of client ${this.client} does not add up: ${JSON.stringify(counters)}`,
    );
  }

  countersReset(): void {
    this.epoch++;
  }
}

class LineMarks implements PushMarks {
  constructor(
    private readonly ledger: PushLedger,
    private readonly marks: Int32Array,
  ) {}

  has(slot: number): boolean {
    return this.marks[slot] !== PushMark.None;
  }

  clear(slot: number, fate: Fate): boolean {
    const mark: PushMark = this.marks[slot];
    if (mark === PushMark.None) return false;
    this.ledger.resolve(mark, fate);
    this.marks[slot] = PushMark.None;
    return true;
  }

  replace(slot: number, mark: number): void {
    this.clear(slot, Fate.Useless);
    this.marks[slot] = mark;
  }

  repeat(slot: number, mark: number): void {
    this.ledger.resolve(mark, Fate.Duplicate);
    this.marks[slot] ||= PushMark.Settled;
  }
}
