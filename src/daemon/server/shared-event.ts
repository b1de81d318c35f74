import {
  type Draft,
  encodeEvent,
  type Encoding,
  type Frame,
  frameEvent,
} from '../../../clients/typescript/codec.js';
import type { Event } from '../../../clients/typescript/index.js';

/** An event that is encoded once, however many clients get it. */
export class SharedEvent {
  private readonly encoded: Partial<Record<Encoding, Frame>> = {};

  constructor(private readonly draft: Draft<Event>) {}

  frame(subscription: number, encoding: Encoding): Frame {
    return frameEvent((this.encoded[encoding] ??= encodeEvent(this.draft, encoding)), subscription);
  }
}
