import type { Packet } from '../../ports/memory-tree.js';
import { DelayLine, type Funnel, type PacketSource, type TreeBuffer } from './packet-queue.js';
import { Grant, type Policy } from './policies.js';

/** Grants one leaf in each interval. Nothing else is on the way up then, so that way is a plain delay. */
export class IntervalArbiter implements Funnel {
  private readonly climbing = new DelayLine();
  private readonly waiting: Uint8Array;
  private lastDecided = -1;

  constructor(
    private readonly policy: Policy,
    private readonly inputs: readonly PacketSource[],
    private readonly interval: number,
    private readonly up: number,
  ) {
    this.waiting = new Uint8Array(inputs.length);
  }

  peek(now: number): Packet | null {
    return this.climbing.peek(now);
  }

  take(now: number): void {
    this.climbing.take(now);
  }

  advance(now: number): boolean {
    if (now % this.interval !== 0 || !this.survey(now)) return false;
    const number = now / this.interval;
    const leaf = this.policy.decide(number, this.waiting, number - this.lastDecided - 1);
    this.lastDecided = number;
    const packet = leaf === Grant.None ? null : this.inputs[leaf].peek(now);
    if (packet === null) return false;
    this.inputs[leaf].take(now);
    this.climbing.pushUntil(packet, now + this.up);
    return true;
  }

  nextEvent(now: number): number {
    const decision = this.survey(now) ? now - (now % this.interval) + this.interval : Infinity;
    return Math.min(decision, this.climbing.nextReady);
  }

  inspect(): TreeBuffer[] {
    return [this.climbing.inspect('mux1', 'granted requests on their way up')];
  }

  /** Fills `waiting`, and returns whether any leaf does. */
  private survey(now: number): boolean {
    const { inputs, waiting } = this;
    let any = 0;
    for (let leaf = 0; leaf < inputs.length; leaf++)
      any |= waiting[leaf] = Number(inputs[leaf].peek(now) !== null);
    return any !== 0;
  }
}
