import { type Cell, defineBarrier, type Value } from '../../builder/index.js';

/** Hensgen, Finkel and Manber's barrier. In round k, thread i signals thread i + 2^k and awaits i - 2^k. */
export const dissemination = defineBarrier((s, { count, index }) => {
  const rounds = Math.ceil(Math.log2(count));
  // Episodes use two sets of flags in turn, because a partner may be one episode ahead.
  const flags = s.array('flags', Math.max(1, 2 * count * rounds), { padded: true });
  const episodes = s.perThread('episodes');
  return {
    wait(t) {
      const episode = episodes.mine.load();
      episodes.mine.store(episode.add(1));
      const set = t.local(episode.and(1).mul(count));
      const sense = t.local(episode.shr(1).and(1).xor(1));
      const flag = (thread: Value, round: number): Cell => flags.at(set.add(thread).mul(rounds).add(round));

      // Rounds need no fence between them: RISC-V keeps a store behind a load that a branch before it tests.
      t.fence('rw', 'w');
      for (let round = 0; round < rounds; round++) {
        const partner = t.local(index.add(2 ** round));
        t.if(partner.ge(count), () => partner.set(partner.sub(count)));
        flag(partner, round).store(sense);
        const mine = flags.deref(t.local(flag(index, round).address));
        t.until(() => mine.load().eq(sense));
      }
      t.fence('r', 'rw');
    },
  };
});
