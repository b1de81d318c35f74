import { PacketKind, type Packet } from '../../ports/memory-tree.js';
import { DelayLine, PacketQueue } from './packet-queue.js';
import type { Funnel, PacketPool, PacketSource, TreeBuffer } from './packet-queue.js';
import { Grant, type Policy } from './policies.js';

/** Grants one leaf in each interval. Nothing else is on the way up then, so that way is a plain delay. */
export class IntervalArbiter implements Funnel {
  private readonly climbing = new DelayLine();
  private readonly waiting: Uint8Array;
  private lastDecided = -1;

  /** With a pool for `slots`, every leaf counts as backlogged, and a winner without a request sends a slot. */
  constructor(
    private readonly policy: Policy,
    private readonly inputs: readonly PacketSource[],
    private readonly interval: number,
    private readonly up: number,
    private readonly slots: PacketPool | null = null,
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
    if (leaf === Grant.None) return false;
    const packet = this.inputs[leaf].peek(now) ?? this.slots?.get(PacketKind.Slot) ?? null;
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

  /** Beyond its queue, nothing holds a request up. */
  inputsAbove(leaf: number): PacketQueue[] {
    return [this.inputs[leaf]].filter((input) => input instanceof PacketQueue);
  }

  /** Fills `waiting`, and returns whether any leaf does. */
  private survey(now: number): boolean {
    const { inputs, waiting } = this;
    let any = 0;
    for (let leaf = 0; leaf < inputs.length; leaf++)
      any |= waiting[leaf] = Number(this.slots !== null || inputs[leaf].peek(now) !== null);
    return any !== 0;
  }
}
