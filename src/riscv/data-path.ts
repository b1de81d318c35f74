import { frameOffset, Page, Protection, Translation, type GuestMemory } from './guest-memory.js';
import { Piece, StoreBuffer } from './store-buffer.js';

/** Addresses travel as two signed words, because a double would be boxed at each call. */
export function joinWords(low: number, high: number): number {
  return high * 2 ** 32 + (low >>> 0);
}

/** The bit of `DataPath.watchedWords` that covers an address. */
export function watchBit(address: number): number {
  return 1 << (address >>> 3);
}

export interface StoreListener {
  /** A plain store that `watchedWords` covers has reached memory. */
  storedToWatchedWord(): void;
}

/**
 * A hart's way to memory for whatever the interpreter cannot do on a cached translation: first touches,
 * faults, misaligned accesses, writes near code, and the store buffer.
 */
export class DataPath {
  readonly buffer = new StoreBuffer();
  /** A filter of `watchBit`s, so it lets stores to other doublewords through too. */
  watchedWords = 0;
  readonly #listener: StoreListener | null;
  readonly #gathered = new Int32Array(4);
  readonly #gatheredView = new DataView(this.#gathered.buffer);

  constructor(
    readonly memory: GuestMemory,
    listener: StoreListener | null = null,
  ) {
    this.#listener = listener;
  }

  /** A copy of the doublewords that a load touches, as this hart sees them. Its bytes start at `low & 7`. */
  gather(low: number, high: number, size: number): DataView {
    this.gatherDoubleword(low, high, 0);
    if ((low & 7) + size > 8) {
      const nextLow = ((low | 7) + 1) | 0;
      this.gatherDoubleword(nextLow, nextLow === 0 ? (high + 1) | 0 : high, 2);
    }
    return this.#gatheredView;
  }

  /** Puts a store in the buffer. If any of its bytes is not writable, it faults and has no effect. */
  bufferStore(low: number, high: number, size: number, valueLow: number, valueHigh: number): void {
    this.requireWritable(low, high);
    const fitting = 8 - (low & 7);
    if (size <= fitting) return this.buffer.push(low, high, size, valueLow, valueHigh, 0);

    const nextLow = (low + fitting) | 0;
    const nextHigh = nextLow === 0 ? (high + 1) | 0 : high;
    this.requireWritable(nextLow, nextHigh);
    this.buffer.push(low, high, fitting, valueLow, valueHigh, 1);
    const shift = 8 * fitting;
    const restLow = shift >= 32 ? valueHigh >> shift : (valueLow >>> shift) | (valueHigh << -shift);
    this.buffer.push(nextLow, nextHigh, size - fitting, restLow, valueHigh >> shift, 0);
  }

  /** Writes straight to memory. The buffer must be empty. */
  store(low: number, high: number, size: number, valueLow: number, valueHigh: number): void {
    this.bufferStore(low, high, size, valueLow, valueHigh);
    this.writeOldest();
  }

  commitStore(): void {
    const { buffer } = this;
    const watched = this.watchedWords & watchBit(buffer.pieces[buffer.oldest + Piece.AddressLow]);
    this.writeOldest();
    if (watched !== 0) this.#listener?.storedToWatchedWord();
  }

  private writeOldest(): void {
    const { buffer, memory } = this;
    const pieces = buffer.pieces;
    while (!buffer.isEmpty) {
      const piece = buffer.oldest;
      const low = pieces[piece + Piece.AddressLow];
      const high = pieces[piece + Piece.AddressHigh];
      let frame = memory.cachedFrame(low, high, Translation.WritablePage);
      if (frame < 0) frame = memory.frameForCommit(joinWords(low, high), 8);
      if (frame >= 0) {
        const view = memory.chunkOf(frame);
        const offset = frameOffset(frame) + (low & Page.OffsetMask);
        const keptLow = view.getInt32(offset, true) & ~pieces[piece + Piece.MaskLow];
        const keptHigh = view.getInt32(offset + 4, true) & ~pieces[piece + Piece.MaskHigh];
        view.setInt32(offset, keptLow | pieces[piece + Piece.ValueLow], true);
        view.setInt32(offset + 4, keptHigh | pieces[piece + Piece.ValueHigh], true);
      }
      buffer.dropOldest();
      if (pieces[piece + Piece.Continues] === 0) return;
    }
  }

  requireWritable(low: number, high: number): void {
    if (this.memory.cachedFrame(low, high, Translation.WritablePage) >= 0) return;
    this.memory.frameFor(joinWords(low, high), Protection.Write);
  }

  private gatherDoubleword(low: number, high: number, index: number): void {
    const memory = this.memory;
    let frame = memory.cachedFrame(low, high, Translation.ReadablePage);
    if (frame < 0) frame = memory.frameFor(joinWords(low, high), Protection.Read);
    const view = memory.chunkOf(frame);
    const offset = frameOffset(frame) + (low & Page.OffsetMask & ~7);
    this.#gathered[index] = view.getInt32(offset, true);
    this.#gathered[index + 1] = view.getInt32(offset + 4, true);
    this.buffer.forward(low & ~7, high, this.#gathered, index);
  }
}
