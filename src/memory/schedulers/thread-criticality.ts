import { Trait } from '../../ports/feedback.js';
import type { Request } from '../request.js';
import { Padc } from './padc.js';

/** Each class has room for its row hits and, behind them, its row misses. */
const enum Rank {
  LightAndStalled = 0,
  HeavyAndCritical = 2,
  OtherHit = 4,
  OtherMiss = 7,
}

/**
 * TCPAC-D (Panda and Balachandran, 2014): the demands of the threads that hold a program back go even
 * before row hits. While the throttle's traits do not apply, this is PADC.
 */
export class ThreadCriticalityScheduler extends Padc {
  private traitsApplied = false;

  override dropAge(core: number): number {
    return this.feedback.traitsApply ? this.dropAges[this.dropAges.length - 1] : super.dropAge(core);
  }

  override update(now: number): boolean {
    const hasSwitched = this.traitsApplied !== this.feedback.traitsApply;
    this.traitsApplied = this.feedback.traitsApply;
    return super.update(now) || hasSwitched;
  }

  protected override rank(request: Request, hitsRow: boolean): number {
    if (!this.feedback.traitsApply) return super.rank(request, hitsRow);
    const traits = this.feedback.traits[request.message.core];
    const isCritical = (traits & Trait.Critical) !== 0;
    const other = hitsRow ? Rank.OtherHit : Rank.OtherMiss;
    if (request.isPrefetch) {
      if (isCritical && traits & Trait.Progressing) return other;
      return !isCritical && traits & Trait.Accurate ? other + 1 : other + 2;
    }
    if ((traits & (Trait.MemoryIntensive | Trait.Progressing)) === 0) return Rank.LightAndStalled + +!hitsRow;
    return isCritical && traits & Trait.MemoryIntensive ? Rank.HeavyAndCritical + +!hitsRow : other + 1;
  }
}
