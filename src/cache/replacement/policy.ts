import type { Random } from '../../kernel/random.js';
import type { Feedback } from '../../ports/feedback.js';
import type { Message } from '../../ports/message.js';

export interface PolicyShape {
  sets: number;
  ways: number;
  random: Random;
  /** For the policies that tell cores apart, or go by what a throttle has found. */
  cores?: number;
  feedback?: Feedback;
}

/** Chooses victims. A slot is `set * ways + way`; `access` is the request responsible. */
export interface ReplacementPolicy {
  hit(slot: number, access: Message): void;
  /** Also called without `victim`, for a slot that was never used or whose line was invalidated. */
  inserted(slot: number, access: Message): void;
  /** Called only for a full set, and followed by `inserted` for the slot returned. */
  victim(set: number): number;
  /** Moves the line just inserted down the recency stack: 0 is least recently used, 1 most. */
  insertAt?(slot: number, fraction: number): void;
  /** For inspection: of a full set, the first slot with the greatest value is the next victim. */
  staleness?(slot: number): number;
}
