import type { Random } from '../../kernel/random.js';
import type { Message } from '../../ports/message.js';

export interface PolicyShape {
  sets: number;
  ways: number;
  random: Random;
}

/** Chooses victims. A slot is `set * ways + way`; `access` is the request responsible. */
export interface ReplacementPolicy {
  hit(slot: number, access: Message): void;
  /** Also called without `victim`, for a slot that was never used or whose line was invalidated. */
  inserted(slot: number, access: Message): void;
  /** Called only for a full set, and followed by `inserted` for the slot returned. */
  victim(set: number): number;
}
