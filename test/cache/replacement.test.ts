import { describe, expect, it } from 'vitest';
import { createReplacement, REPLACEMENT_NAMES } from '../../src/cache/replacement/registry.js';
import { Random } from '../../src/kernel/random.js';
import { captureState } from '../../src/kernel/state-capture.js';
import { restoreState } from '../../src/kernel/state-restore.js';
import { Feedback, Trait } from '../../src/ports/feedback.js';
import { Message, Origin } from '../../src/ports/message.js';

/** Bare tags, which call a policy as a cache does. */
class Cache {
  readonly lines: number[];
  readonly policy;
  readonly feedback = new Feedback();
  readonly message = new Message();

  constructor(
    name,
    readonly sets: number,
    readonly ways: number,
    cores = 1,
  ) {
    this.lines = new Array(sets * ways).fill(-1);
    this.policy = createReplacement(name, {
      sets,
      ways,
      random: new Random(1),
      cores,
      feedback: this.feedback,
    });
  }

  access(line: number, pc = 0x1000, origin = Origin.Load) {
    const { lines, policy, ways } = this;
    const message = Object.assign(this.message, { line, pc, origin });
    const set = line % this.sets;
    const held = lines.slice(set * ways, (set + 1) * ways);
    if (held.includes(line)) {
      policy.hit(set * ways + held.indexOf(line), message);
      return true;
    }
    const slot = held.includes(-1) ? set * ways + held.indexOf(-1) : policy.victim(set);
    if (Math.floor(slot / ways) !== set) throw new Error(`slot ${slot} is not in set ${set}`);
    lines[slot] = line;
    policy.inserted(slot, message);
    return false;
  }

  invalidate(line: number) {
    this.lines[this.lines.indexOf(line)] = -1;
  }

  /** Accesses one line for each letter, and returns the letters held afterwards, way by way. */
  play(letters: string, pc?: number, origin?: Origin) {
    for (const letter of letters) this.access(letter.charCodeAt(0), pc, origin);
    return String.fromCharCode(...this.lines);
  }

  /** The hit rate of one pass over consecutive lines. */
  sweep(first: number, count: number, pc?: number, origin?: Origin) {
    let hits = 0;
    for (let line = first; line < first + count; line++) hits += Number(this.access(line, pc, origin));
    return hits / count;
  }
}

function lastOf(rounds: number, round: (index: number) => number) {
  for (let index = 0; index < rounds - 1; index++) round(index);
  return round(rounds - 1);
}

describe.each(REPLACEMENT_NAMES)('%s', (name) => {
  const exercise = (cache: Cache, seed: number) => {
    const random = new Random(seed);
    return Array.from({ length: 2000 }, () =>
      cache.access(random.below(3 * cache.lines.length), 4 * random.below(8), random.below(7)),
    );
  };

  it.each([1, 2, 3, 12])('keeps to its set with %i ways, and replaces every way', (ways) => {
    const cache = new Cache(name, 2, ways);
    cache.sweep(1000, 2 * ways);
    exercise(cache, 1);
    expect(cache.lines.filter((line) => line >= 1000)).toEqual([]);
  });

  it.each([2, 16])('goes on alike after a snapshot, with %i sets', (sets) => {
    const [straight, resumed] = [new Cache(name, sets, 4), new Cache(name, sets, 4)];
    exercise(straight, 1);
    restoreState(resumed, captureState(straight), new Map());
    expect(exercise(resumed, 2)).toEqual(exercise(straight, 2));
  });
});

describe('lru', () => {
  it.each([
    [0, 'ibcdefgh'],
    [0.25, 'bcidefgh'],
    [0.5, 'bcdeifgh'],
    [1, 'bcdefghi'],
  ])('inserts at %f of its stack, and evicts in the order %s', (fraction, order) => {
    const cache = new Cache('lru', 1, 8);
    cache.policy.insertAt(cache.play('abcdefghi').indexOf('i'), fraction);
    const evicted = [...'stuvwxyz'].map((letter) => cache.play('')[cache.play(letter).indexOf(letter)]);
    expect(evicted.join('')).toBe(order);
  });
});

describe('ta-drrip', () => {
  /** Each core has half of the sets. Core 0 loops over too many lines; core 1 uses each of its lines twice. */
  function hitRates(name) {
    const cache = new Cache(name, 512, 8, 2);
    const access = (core: number, index: number) => {
      cache.message.core = core;
      return Number(cache.access(512 * (index >> 8) + 256 * core + (index & 255)));
    };
    const steps = 12 * 256;
    let [loop, fresh] = [0, 0];
    for (let step = 0; step < 12 * steps; step++) {
      loop += access(0, step % steps) / (12 * steps);
      access(1, step + 512);
      fresh += access(1, step) / (12 * steps);
    }
    return { loop, fresh };
  }

  it('gives each core the rule that suits it, where DRRIP has to pick one', () => {
    const srrip = hitRates('srrip');
    const suitsBoth = ({ loop, fresh }) => loop > srrip.loop + 0.35 && fresh > 0.9 * srrip.fresh;
    expect(hitRates('ta-drrip')).toSatisfy(suitsBoth);
    expect(hitRates('drrip')).not.toSatisfy(suitsBoth);
  });
});

/** One set has no duel, and keeps to SRRIP's side. */
describe('pacman', () => {
  it.each([
    ['ta-drrip', 'ebcp', 'aecd'],
    ['pacman-m', 'abce', 'aecd'],
    ['pacman-h', 'ebcp', 'ebcd'],
    ['pacman', 'abce', 'ebcd'],
  ])('%s holds %s after a prefetch miss, and %s after a prefetch hit', (name, afterMiss, afterHit) => {
    const [missing, hitting] = [new Cache(name, 1, 4), new Cache(name, 1, 4)];
    missing.play('abc');
    missing.play('p', 0, Origin.Prefetch);
    expect(missing.play('e')).toBe(afterMiss);
    hitting.play('abcd');
    hitting.play('a', 0, Origin.Prefetch);
    expect(hitting.play('e')).toBe(afterHit);
  });

  it('lets a demand promote a prefetched line', () => {
    const cache = new Cache('pacman', 1, 2);
    cache.play('p', 0, Origin.Prefetch);
    expect(cache.play('pab')).toBe('pb');
  });

  it("inserts a write-back, and a prefetch that a demand has joined, as a demand's line", () => {
    for (const origin of [Origin.WriteBack, Origin.Prefetch]) {
      const cache = new Cache('pacman', 1, 2);
      cache.message.isPromoted = origin === Origin.Prefetch;
      cache.play('a');
      cache.play('p', 0, origin);
      expect(cache.play('b')).toBe('bp');
    }
  });

  it('follows the better of H and HM as pacman-dyn', () => {
    const useful = (name) => {
      const cache = new Cache(name, 512, 4);
      return lastOf(40, (round) => {
        cache.sweep(1024 * (round + 1), 1024, 0, Origin.Prefetch);
        return cache.sweep(1024 * (round + 1), 1024);
      });
    };
    const useless = (name) => {
      const cache = new Cache(name, 512, 4);
      return lastOf(40, (round) => {
        cache.sweep(1e6 + 4096 * round, 4096, 0, Origin.Prefetch);
        return cache.sweep(0, 1024);
      });
    };
    expect(useful('pacman-h') - useful('pacman')).toBeGreaterThan(0.3);
    expect(useless('pacman') - useless('pacman-h')).toBeGreaterThan(0.3);
    expect(useful('pacman-dyn')).toBeGreaterThan(0.8 * useful('pacman-h'));
    expect(useless('pacman-dyn')).toBeGreaterThan(0.8 * useless('pacman'));
  });
});

describe('thread-criticality', () => {
  function cacheWith(traits: number, apply = true) {
    const cache = new Cache('thread-criticality', 1, 2);
    cache.feedback.traits[0] = traits;
    cache.feedback.traitsApply = apply;
    return cache;
  }

  // Table II of the paper: the prediction and the PF bit.
  it.each([
    [Trait.Accurate, [2, 1], [0, 0]],
    [Trait.Accurate | Trait.Critical, [2, 1], [0, 0]],
    [Trait.Critical, [2, 1], [1, 0]],
    [0, [3, 1], [3, 1]],
  ])('with traits %i inserts as %j and promotes to %j', (traits, inserted, promoted) => {
    const cache = cacheWith(traits);
    const state = () => [cache.policy.predictions.intervals[0], cache.policy.prefetched[0]];
    cache.play('p', 0, Origin.Prefetch);
    expect(state()).toEqual(inserted);
    cache.play('p');
    expect(state()).toEqual(promoted);
  });

  it("evicts a distant prefetched line before a distant demand's line", () => {
    const cache = cacheWith(Trait.Accurate);
    cache.play('a');
    cache.play('p', 0, Origin.Prefetch);
    expect(cache.play('b')).toBe('ab');
  });

  it('is PACMan while the traits do not apply', () => {
    const outcomes = [cacheWith(Trait.Accurate, false), new Cache('pacman', 1, 2)].map((cache) => {
      const random = new Random(1);
      return Array.from({ length: 500 }, () => cache.access(random.below(5), 0, random.below(7)));
    });
    expect(outcomes[0]).toEqual(outcomes[1]);
  });
});

describe('plru', () => {
  it('follows the tree, where LRU would take b', () => {
    const cache = new Cache('plru', 1, 4);
    expect(['abcda', 'e', 'f', 'g', 'h'].map((letters) => cache.play(letters))).toEqual([
      'abcd',
      'abed',
      'afed',
      'afeg',
      'hfeg',
    ]);
  });

  it('sets one way against a pair when there are three', () => {
    const cache = new Cache('plru', 1, 3);
    expect(['abcd', 'e', 'f', 'g'].map((letters) => cache.play(letters))).toEqual([
      'dbc',
      'dec',
      'fec',
      'feg',
    ]);
  });

  it('is LRU with two ways', () => {
    const [tree, exact, random] = [new Cache('plru', 4, 2), new Cache('lru', 4, 2), new Random(1)];
    for (let i = 0; i < 1000; i++) {
      const line = random.below(20);
      expect(tree.access(line)).toBe(exact.access(line));
    }
  });

  it.each([3, 6, 8, 12, 20])('spares the last floor(log2(ways)) lines used, with %i ways', (ways) => {
    const [cache, random] = [new Cache('plru', 1, ways), new Random(ways)];
    let recent: number[] = [];
    for (let i = 0; i < 2000; i++) {
      const line = random.below(2 * ways);
      cache.access(line);
      expect(recent.filter((used) => !cache.lines.includes(used))).toEqual([]);
      recent = [line, ...recent.filter((used) => used !== line)].slice(0, Math.floor(Math.log2(ways)));
    }
  });
});

describe('srrip', () => {
  it('ages the set and takes the first distant line', () => {
    const cache = new Cache('srrip', 1, 4);
    // The predictions after each step: 0022, 1123, 1122, 2223, 2222, 2333.
    expect(['abbacd', 'e', 'f', 'g', 'h', 'i'].map((letters) => cache.play(letters))).toEqual([
      'abcd',
      'abed',
      'abef',
      'abgf',
      'abgh',
      'ibgh',
    ]);
  });

  it('keeps reused lines through a scan of up to twice the other ways, which LRU does not', () => {
    const survivors = (name, scan) => {
      const cache = new Cache(name, 1, 16);
      lastOf(2, () => cache.sweep(0, 6));
      cache.sweep(100, 10 + scan);
      return cache.lines.filter((line) => line < 6).length;
    };
    expect([survivors('srrip', 20), survivors('srrip', 21), survivors('lru', 20)]).toEqual([6, 5, 0]);
  });

  it("does not pass an invalidated line's standing on", () => {
    const cache = new Cache('srrip', 1, 2);
    cache.play('aabb');
    cache.invalidate('b'.charCodeAt(0));
    expect(cache.play('cd')).toBe('ad');
  });
});

describe.each([1, 2, 4, 8, 64, 512])('drrip with %i sets', (sets) => {
  const lines = 8 * sets;
  const rounds = Math.ceil(1500 / sets) + 10;
  const thrash = (cache: Cache, origin?: Origin) =>
    lastOf(rounds, () => cache.sweep(0, 2 * lines, 0, origin));
  // Each batch of lines is used twice and never again: BRRIP drops it before its second use.
  const drift = (cache: Cache) =>
    lastOf(rounds, (round) => lastOf(2, () => cache.sweep((4 + round) * lines, lines / 2)));

  it('keeps part of a loop that thrashes SRRIP and LRU, and turns back when recency pays', () => {
    expect([thrash(new Cache('lru', sets, 8)), thrash(new Cache('srrip', sets, 8))]).toEqual([0, 0]);
    const cache = new Cache('drrip', sets, 8);
    // BRRIP keeps at most seven lines of a set's sixteen.
    expect(thrash(cache)).toBeGreaterThan(0.3);
    expect(drift(cache)).toBeGreaterThanOrEqual(sets < 8 ? 1 : 7 / 8);
  });

  it('lets no write-back vote', () => {
    // Only BRRIP's own leaders hit.
    expect(thrash(new Cache('drrip', sets, 8), Origin.WriteBack)).toBeLessThanOrEqual(sets < 8 ? 0 : 1 / 16);
  });
});

describe('ship', () => {
  const [LOOP, SCAN] = [0x10400, 0x10480];

  it('inserts as distant once a line of the same instruction has died unused', () => {
    const cache = new Cache('ship', 1, 4);
    // SRRIP would go on to efcd and efgd. Here e comes in as distant, and is the first such.
    expect(['abcde', 'f', 'g'].map((letters) => cache.play(letters, SCAN))).toEqual(['ebcd', 'fbcd', 'gbcd']);
    // One hit restores the instruction's credit, and b's death takes it again.
    expect(cache.play('ghi', SCAN)).toBe('gicd');
  });

  it('keeps a working set through scans too long for SRRIP', () => {
    const hitRate = (name, scanPc, origin?: Origin) => {
      const cache = new Cache(name, 16, 8);
      return lastOf(10, (round) => {
        cache.sweep(1024 * (round + 1), 1024, scanPc, origin);
        const rate = cache.sweep(0, 64, LOOP);
        cache.sweep(0, 64, LOOP);
        return rate;
      });
    };
    expect([hitRate('srrip', SCAN), hitRate('ship', SCAN)]).toEqual([0, 1]);
    // An instruction's prefetches have a signature of their own.
    expect(hitRate('ship', LOOP, Origin.Prefetch)).toBe(1);
  });

  it('learns nothing from an invalidation', () => {
    const cache = new Cache('ship', 1, 2);
    cache.play('a', LOOP);
    cache.play('b', SCAN);
    cache.invalidate('b'.charCodeAt(0));
    cache.play('c', SCAN);
    expect(cache.play('d', LOOP)).toBe('dc');
  });

  it('treats write-backs as SRRIP does, whatever their PC', () => {
    const [ship, srrip, random] = [new Cache('ship', 2, 4), new Cache('srrip', 2, 4), new Random(1)];
    for (let i = 0; i < 1000; i++) {
      const line = random.below(40);
      expect(ship.access(line, SCAN, Origin.WriteBack)).toBe(srrip.access(line));
    }
  });

  it('does not take a write-back for reuse', () => {
    const cache = new Cache('ship', 1, 2);
    cache.play('ab', SCAN);
    cache.play('aaaaaa', 0, Origin.WriteBack);
    // The death of b empties the counter, so all later lines are distant and a stays.
    expect(cache.play('cdefg', SCAN)).toBe('ag');
  });
});
