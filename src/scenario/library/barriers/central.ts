import { defineBarrier } from '../../builder/index.js';
import { privateSense, spinUntil } from '../waiting.js';

/** The sense-reversing barrier. All threads count on one line, and poll another that the last one flips. */
export const central = defineBarrier((s, party) => {
  const arrived = s.variable('arrived');
  const released = s.variable('sense');
  const nextSense = privateSense(s);
  return {
    wait(t) {
      const sense = nextSense();
      t.if(
        arrived.fetchAdd(1, 'acquireRelease').eq(party.count - 1),
        () => {
          arrived.store(0);
          released.store(sense, 'release');
        },
        () => spinUntil(t, () => released.load().eq(sense)),
      );
    },
  };
});
