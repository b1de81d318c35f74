import { checkInteger, checkOptions } from '../../builder/checks.js';
import { defineLock } from '../../builder/index.js';

export interface TicketOptions {
  /** Proportional backoff: cycles to pause between polls for each thread ahead. None unless given. */
  delayPerWaiter: number;
}

/** Threads draw numbers and are served in order. All of them poll the one number being served. */
export const ticket = defineLock<TicketOptions>((s, options) => {
  checkOptions(options, ['delayPerWaiter']);
  const delayPerWaiter = checkInteger('delayPerWaiter', options.delayPerWaiter ?? 0, 0, 2 ** 30);
  const next = s.variable('next');
  const serving = s.variable('serving');
  return {
    acquire(t, queued) {
      const mine = next.fetchAdd(1, 'relaxed');
      queued();
      t.loop(() => {
        const current = serving.load();
        t.if(current.eq(mine), () => t.break());
        if (delayPerWaiter > 0) t.delay(mine.sub(current).mul(delayPerWaiter));
      });
      t.fence('r', 'rw');
    },
    release: () => serving.store(serving.load().add(1), 'release'),
  };
});
