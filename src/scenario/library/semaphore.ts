import { checkInteger, checkOptions } from '../builder/checks.js';
import type { Scope, Value } from '../builder/index.js';

export interface Semaphore {
  readonly address: Value;
  /** Takes a permit, sleeping until there is one. */
  wait(): void;
  /** Adds a permit. */
  post(): void;
}

export interface SemaphoreOptions {
  /** At the start; 0 unless given. */
  permits?: number;
}

/** A counting semaphore on a futex. */
export function semaphore(s: Scope, name = 'semaphore', options: SemaphoreOptions = {}): Semaphore {
  checkOptions(options, ['permits']);
  const t = s.thread;
  const state = s.variable(name, {
    type: { permits: 'u32', sleepers: 'u32' },
    initial: { permits: checkInteger('permits', options.permits ?? 0, 0, 2 ** 31 - 1) },
  });
  const { permits, sleepers } = state;
  function sleep(): void {
    sleepers.fetchAdd(1, 'acquire');
    t.waitingFor(state, () => permits.futexWait(0));
    sleepers.fetchAdd(-1, 'relaxed');
  }
  return {
    get address() {
      return state.address;
    },
    wait() {
      t.loop(() => {
        const seen = permits.load();
        t.if(seen.eq(0), sleep, () => {
          t.if(permits.compareAndSwap(seen, seen.sub(1), 'acquire'), () => t.break());
        });
      });
    },
    post() {
      // Each side writes its own count before it reads the other's, so one of them sees the other.
      permits.fetchAdd(1, 'acquireRelease');
      t.if(sleepers.load(), () => permits.futexWake(1));
    },
  };
}
