import {
  type Draft,
  encodeEvent,
  type Encoding,
  type Frame,
  frameEvent,
} from '../../../clients/typescript/codec.js';
import type { Event } from '../../../clients/typescript/index.js';

const KEPT_FRAMES = 8;

/** An event that is encoded once, however many clients get it. */
export class SharedEvent {
  private readonly encoded: Partial<Record<Encoding, Frame>> = {};
  /** Clients count their requests from 1, so many have the same number for a subscription. */
  private readonly frames = new Map<string, Frame>();

  constructor(private readonly draft: Draft<Event>) {}

  frame(subscription: number, encoding: Encoding): Frame {
    const key = `${encoding} ${subscription}`;
    const frame =
      this.frames.get(key) ??
      frameEvent((this.encoded[encoding] ??= encodeEvent(this.draft, encoding)), subscription);
    if (this.frames.size < KEPT_FRAMES) this.frames.set(key, frame);
    return frame;
  }
}
