import { defineBarrier } from '../../builder/index.js';

/** A central barrier whose waiters sleep until the last thread wakes them all. */
export const futex = defineBarrier((s, party) => {
  const arrived = s.variable('arrived');
  const episodes = s.variable('episodes', { type: 'u32' });
  return {
    wait(t) {
      const episode = episodes.load();
      t.if(
        arrived.fetchAdd(1, 'acquireRelease').eq(party.count - 1),
        () => {
          arrived.store(0);
          episodes.store(episode.add(1), 'release');
          if (party.count > 1) episodes.futexWake();
        },
        () => {
          t.while(
            () => episodes.load().eq(episode),
            () => episodes.futexWait(episode),
          );
          t.fence('r', 'rw');
        },
      );
    },
  };
});
