import type { PolicyShape, ReplacementPolicy } from './policy.js';

/**
 * Tree pseudo-LRU. A set's tree is a heap: node n has children 2n and 2n + 1, and way w is leaf `ways + w`.
 * That is a complete binary tree for any number of ways.
 */
export class PseudoLru implements ReplacementPolicy {
  private readonly ways: number;
  /** For each inner node, the child that was not used last. */
  private readonly colder: Uint8Array;

  constructor({ sets, ways }: PolicyShape) {
    this.ways = ways;
    this.colder = new Uint8Array(sets * ways);
  }

  hit(slot: number): void {
    const { colder, ways } = this;
    const way = slot % ways;
    for (let node = ways + way; node > 1; node >>= 1) colder[slot - way + (node >> 1)] = ~node & 1;
  }

  inserted(slot: number): void {
    this.hit(slot);
  }

  /** Each victim turns the root, so the root's bit counts least. */
  staleness(slot: number): number {
    const { colder, ways } = this;
    const way = slot % ways;
    let victimsBefore = 0;
    for (let node = ways + way; node > 1; node >>= 1)
      victimsBefore = 2 * victimsBefore + (colder[slot - way + (node >> 1)] ^ (node & 1));
    return -victimsBefore;
  }

  victim(set: number): number {
    const { colder, ways } = this;
    const first = set * ways;
    let node = 1;
    while (node < ways) node = 2 * node + colder[first + node];
    return first + node - ways;
  }
}
