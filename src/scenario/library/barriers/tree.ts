import { defineBarrier } from '../../builder/index.js';
import { privateSense } from '../waiting.js';

const FAN_IN = 4;
const FAN_OUT = 2;

/** Mellor-Crummey and Scott's static tree: arrivals go up a 4-ary tree, and the wake-up down a binary one. */
export const tree = defineBarrier((s, { count, index }) => {
  /** A byte for each child, so that one load tests them all. */
  const childBytes = (node: number): number => {
    const children = Math.max(0, Math.min(FAN_IN, count - 1 - FAN_IN * node));
    return 256 ** children - 1;
  };
  const nodes = s.array('nodes', count, {
    type: { missing: 'u32', children: 'u32', woken: 'u32' },
    padded: true,
    initial: { missing: childBytes, children: childBytes },
  });
  const nextSense = privateSense(s);
  return {
    wait(t) {
      const me = nodes.deref(t.local(nodes.at(index).address));
      const sense = nextSense();
      t.while(() => me.missing.load());
      me.missing.store(me.children.load());
      t.fence('rw', 'w');
      t.if(index, () => {
        const parent = nodes.at(index.sub(1).divu(FAN_IN));
        t.memory(parent.missing.address.add(index.sub(1).remu(FAN_IN)), 'u8').store(0);
        t.until(() => me.woken.load().eq(sense));
      });
      t.fence('r', 'rw');
      for (let branch = 1; branch <= FAN_OUT; branch++) {
        const child = index.mul(FAN_OUT).add(branch);
        t.if(child.lt(count), () => nodes.at(child).woken.store(sense));
      }
    },
  };
});
