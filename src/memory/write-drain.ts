import { InputError } from '../kernel/errors.js';
import type { MemorySettings } from './settings.js';

/** Decides whether a channel serves reads or writes. */
export class WriteDrain {
  private readonly high: number;
  private readonly low: number;
  private readonly longestRun: number;
  /** Writes served in a row while a read was waiting. */
  private run = 0;

  constructor({ drainHigh, drainLow, writeQueue }: MemorySettings) {
    if (drainLow > drainHigh) {
      throw new InputError(
        `memory.drainLow (${drainLow}) is above memory.drainHigh (${drainHigh}): lower it`,
      );
    }
    this.high = Math.max(1, Math.floor(drainHigh * writeQueue));
    this.low = Math.floor(drainLow * writeQueue);
    this.longestRun = writeQueue;
  }

  wantsWrites(isDraining: boolean, reads: number, writes: number, dataBusIsIdle: boolean): boolean {
    if (writes === 0) return false;
    if (reads === 0) return isDraining || dataBusIsIdle || writes >= this.high;
    return this.run < this.longestRun && writes >= (isDraining ? this.low : this.high);
  }

  noteRead(): void {
    this.run = 0;
  }

  noteWrite(waitingReads: number): void {
    if (waitingReads > 0) this.run++;
  }
}
