import { Origin, type Message } from '../../ports/message.js';
import type { PolicyShape, ReplacementPolicy } from './policy.js';
import { Interval, Predictions } from './rrip.js';

const enum History {
  SignatureBits = 14,
  CounterMax = 7,
  /** A signature is trusted until its first line dies unused. */
  CounterStart = 1,
  /** The signature of a line that a write-back brought, which trains nothing. */
  None = -1,
}

/**
 * The signature-based hit predictor over SRRIP (Wu et al., 2011): a line is inserted as distant if the
 * lines that its instruction brought before were not used again.
 */
export class Ship implements ReplacementPolicy {
  private readonly predictions: Predictions;
  private readonly signatures: Int16Array;
  private readonly reused: Uint8Array;
  private readonly counters = new Uint8Array(1 << History.SignatureBits).fill(History.CounterStart);

  constructor({ sets, ways }: PolicyShape) {
    this.predictions = new Predictions(sets, ways);
    this.signatures = new Int16Array(sets * ways).fill(History.None);
    this.reused = new Uint8Array(sets * ways);
  }

  hit(slot: number, access: Message): void {
    this.predictions.predict(slot, Interval.Near);
    const signature = this.signatures[slot];
    if (signature === History.None || access.origin === Origin.WriteBack) return;
    this.reused[slot] = 1;
    if (this.counters[signature] < History.CounterMax) this.counters[signature]++;
  }

  inserted(slot: number, access: Message): void {
    const signature = signatureOf(access);
    this.signatures[slot] = signature;
    this.reused[slot] = 0;
    const isDead = signature !== History.None && this.counters[signature] === 0;
    this.predictions.predict(slot, isDead ? Interval.Distant : Interval.Long);
  }

  staleness(slot: number): number {
    return this.predictions.intervalOf(slot);
  }

  /** Training here leaves out invalidated lines, which say nothing about their instruction. */
  victim(set: number): number {
    const slot = this.predictions.victim(set);
    const signature = this.signatures[slot];
    if (signature !== History.None && this.reused[slot] === 0 && this.counters[signature] > 0) {
      this.counters[signature]--;
    }
    return slot;
  }
}

function signatureOf({ origin, pc }: Message): number {
  if (origin === Origin.WriteBack) return History.None;
  // An instruction's prefetches and page walks fare differently from its own accesses.
  const kind = origin < Origin.PageWalk ? 0 : origin;
  return Math.imul((pc | 0) ^ (kind << 28), 0x9e3779b1) >>> (32 - History.SignatureBits);
}
