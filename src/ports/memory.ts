import type { Port } from '../kernel/port.js';
import type { ContentionMonitor } from './feedback.js';
import type { Message } from './message.js';

/** Main memory, as the LLC sees it. */
export interface Memory {
  /**
   * Takes `MemoryRead` and `MemoryWrite`. A write gets no answer. A read comes back as the same message,
   * now a `MemoryData`, at the port of the client named in its `source`. Requests that find a queue full
   * wait in arrival order, and so push back on the sender's MSHRs. A prefetch may come back as `Dropped`.
   */
  readonly port: Port<Message>;

  /** Whether it ranks demands above prefetches, and so takes a `Promote` for a line that it is reading. */
  readonly takesPromotions: boolean;

  /** Adds a client, and returns the id to put in `source`. */
  attach(replies: Port<Message>): number;

  /** Switches the monitor on, which changes no timing. Call it before the run. Null without banks. */
  contention(): ContentionMonitor | null;

  /** Physical memory, in bytes. */
  readonly capacity: number;

  /** Core cycles for one line at peak bandwidth. */
  readonly cyclesPerLine: number;
}
