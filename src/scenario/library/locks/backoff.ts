import { checkInteger, checkOptions } from '../../builder/checks.js';
import { defineLock } from '../../builder/index.js';

export interface BackoffOptions {
  /** Cycles to pause after the first failed attempt. */
  minDelay: number;
  /** The pause doubles up to this many cycles. */
  maxDelay: number;
}

const LONGEST_DELAY = 2 ** 30;

/** Test-and-set with capped exponential backoff. */
export const backoff = defineLock<BackoffOptions>((s, options) => {
  checkOptions(options, ['minDelay', 'maxDelay']);
  // By default the cap grows with the threads, which keeps the rate of attempts on the line constant.
  const { minDelay = 64, maxDelay = Math.max(minDelay, 256 * s.threadCount) } = options;
  checkInteger('minDelay', minDelay, 1, LONGEST_DELAY);
  checkInteger('maxDelay', maxDelay, minDelay, LONGEST_DELAY);
  const held = s.variable('held', { type: 'u32' });
  return {
    acquire(t) {
      const delay = t.local(minDelay);
      t.while(
        () => held.swap(1, 'acquire'),
        () => {
          t.delay(delay);
          delay.set(delay.mul(2).min(maxDelay));
        },
      );
    },
    release: () => held.store(0, 'release'),
  };
});
