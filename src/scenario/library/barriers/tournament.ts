import { defineBarrier } from '../../builder/index.js';
import { privateSense } from '../waiting.js';

/**
 * A tournament with fixed winners: in round k, thread i beats thread i + 2^k. The champion, thread 0, wakes
 * those that it beat, and they wake those that they beat.
 */
export const tournament = defineBarrier((s, { count, index }) => {
  // A thread loses only once, so the flags of a match go by its loser.
  const arrived = s.array('arrived', count, { padded: true });
  const woken = s.array('woken', count, { padded: true });
  const nextSense = privateSense(s);
  return {
    wait(t) {
      const sense = nextSense();
      const distance = t.local(1);
      const opponent = index.add(distance);
      t.fence('rw', 'w');
      t.while(
        () => index.and(distance).eq(0).and(distance.lt(count)),
        () => {
          t.if(opponent.lt(count), () => t.until(() => arrived.at(opponent).load().eq(sense)));
          distance.set(distance.shl(1));
        },
      );
      t.if(index, () => {
        // RISC-V keeps this store behind the loads that the branches above tested.
        arrived.at(index).store(sense);
        t.until(() => woken.at(index).load().eq(sense));
      });
      t.fence('r', 'rw');
      t.while(
        () => distance.gt(1),
        () => {
          distance.set(distance.shr(1));
          t.if(opponent.lt(count), () => woken.at(opponent).store(sense));
        },
      );
    },
  };
});
