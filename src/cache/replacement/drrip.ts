import type { Random } from '../../kernel/random.js';
import { Origin, type Message } from '../../ports/message.js';
import type { PolicyShape, ReplacementPolicy } from './policy.js';
import { bimodalInterval, Interval, Predictions } from './rrip.js';

const enum Duel {
  LeadersEach = 32,
  /** A group of sets has one leader for each side, so at least three sets in four follow. */
  SmallestGroup = 8,
  SelectorMax = 1023,
}

/** Numbered by how a miss of that side moves the selector. */
const enum Side {
  Static = 1,
  Follower = 0,
  Bimodal = -1,
}

/**
 * Dynamic RRIP (Jaleel et al., 2010): leader sets insert as SRRIP or as BRRIP, and the others follow the
 * side that misses less. A cache with no sets to spare holds the duel in shadow tags instead.
 */
export class Drrip implements ReplacementPolicy {
  private readonly predictions: Predictions;
  private readonly ways: number;
  private readonly random: Random;
  private readonly groupSize: number;
  private readonly shadows: ShadowTags[];
  /** In its upper half, SRRIP has missed more. */
  private selector = Duel.SelectorMax >> 1;

  constructor(shape: PolicyShape) {
    const { sets, ways, random } = shape;
    this.predictions = new Predictions(sets, ways);
    this.ways = ways;
    this.random = random;
    this.groupSize = Math.max(Duel.SmallestGroup, Math.floor(sets / Duel.LeadersEach));
    this.shadows =
      sets < Duel.SmallestGroup
        ? [new ShadowTags(shape, Side.Static), new ShadowTags(shape, Side.Bimodal)]
        : [];
  }

  hit(slot: number, access: Message): void {
    this.predictions.predict(slot, Interval.Near);
    if (this.shadows.length > 0) this.showShadows(slot, access);
  }

  inserted(slot: number, access: Message): void {
    let side = Side.Follower;
    if (this.shadows.length > 0) this.showShadows(slot, access);
    else {
      side = this.sideOf((slot / this.ways) | 0);
      this.countMiss(side, access);
    }
    if (side === Side.Follower) side = this.selector > Duel.SelectorMax >> 1 ? Side.Bimodal : Side.Static;
    this.predictions.predict(slot, intervalFor(side, this.random));
  }

  staleness(slot: number): number {
    return this.predictions.intervalOf(slot);
  }

  victim(set: number): number {
    return this.predictions.victim(set);
  }

  /** The leaders' places shift from group to group, so that no stride meets one side alone. */
  private sideOf(set: number): Side {
    const { groupSize } = this;
    const place = set % groupSize;
    const leader = ((set / groupSize) | 0) % groupSize;
    if (place === leader) return Side.Static;
    return place === groupSize - 1 - leader ? Side.Bimodal : Side.Follower;
  }

  private showShadows(slot: number, access: Message): void {
    const { shadows } = this;
    const set = (slot / this.ways) | 0;
    for (let i = 0; i < shadows.length; i++) {
      if (!shadows[i].access(set, access.line)) this.countMiss(shadows[i].side, access);
    }
  }

  private countMiss(side: Side, access: Message): void {
    if (access.origin === Origin.WriteBack) return;
    this.selector = Math.max(0, Math.min(Duel.SelectorMax, this.selector + side));
  }
}

/** The lines that the cache would hold if all its sets were on one side. */
class ShadowTags {
  private readonly lines: Int32Array;
  private readonly predictions: Predictions;

  constructor(
    private readonly shape: PolicyShape,
    readonly side: Side,
  ) {
    this.lines = new Int32Array(shape.sets * shape.ways).fill(-1);
    this.predictions = new Predictions(shape.sets, shape.ways);
  }

  /** Whether it hits. */
  access(set: number, line: number): boolean {
    const { lines, predictions } = this;
    let slot = lines.indexOf(line, set * this.shape.ways);
    if (slot >= 0) {
      predictions.predict(slot, Interval.Near);
      return true;
    }
    slot = lines.indexOf(-1, set * this.shape.ways);
    if (slot < 0 || slot >= (set + 1) * this.shape.ways) slot = predictions.victim(set);
    lines[slot] = line;
    predictions.predict(slot, intervalFor(this.side, this.shape.random));
    return false;
  }
}

function intervalFor(side: Side, random: Random): Interval {
  return side === Side.Static ? Interval.Long : bimodalInterval(random);
}
