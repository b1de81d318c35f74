import { InvariantError } from '../kernel/errors.js';

/** The words of one piece in `StoreBuffer.pieces`: some bytes of one aligned doubleword. */
export const enum Piece {
  AddressLow = 0,
  AddressHigh = 1,
  ValueLow = 2,
  ValueHigh = 3,
  /** All ones in the bytes that are written; the value is zero in the others. */
  MaskLow = 4,
  MaskHigh = 5,
  /** The next older piece in the same bucket, which may have left since. */
  Older = 6,
  /** 1 if the next piece belongs to the same store. */
  Continues = 7,
  Size = 8,
  None = -1,
}

export const enum Buffered {
  /** 4096 pieces: room for 2048 stores even if each straddles two doublewords. */
  Words = 32768,
  WordMask = 32767,
  BucketMask = 1023,
}

/** The stores of one hart that have executed but not reached memory, oldest first. */
export class StoreBuffer {
  readonly pieces = new Int32Array(Buffered.Words);
  /** The youngest piece in each bucket of doublewords. A load whose bucket has none needs no forwarding. */
  readonly youngest = new Int32Array(Buffered.BucketMask + 1).fill(Piece.None);
  oldest = 0;
  private usedWords = 0;

  get isEmpty(): boolean {
    return this.usedWords === 0;
  }

  /** Adds the low `size` bytes of a value, which must lie within one doubleword. */
  push(
    low: number,
    high: number,
    size: number,
    valueLow: number,
    valueHigh: number,
    continues: number,
  ): void {
    if (this.usedWords === Buffered.Words) throw new InvariantError('the store buffer has overflowed');
    const pieces = this.pieces;
    const piece = (this.oldest + this.usedWords) & Buffered.WordMask;
    this.usedWords += Piece.Size;

    let maskLow = size >= 4 ? -1 : ~(-1 << (8 * size));
    let maskHigh = size <= 4 ? 0 : (-1 >>> (64 - 8 * size)) | 0;
    const shift = 8 * (low & 7);
    if (shift >= 32) {
      valueHigh = valueLow << shift;
      maskHigh = maskLow << shift;
      maskLow = 0;
    } else if (shift !== 0) {
      valueHigh = (valueHigh << shift) | (valueLow >>> -shift);
      maskHigh = (maskHigh << shift) | (maskLow >>> -shift);
      valueLow <<= shift;
      maskLow <<= shift;
    }

    const bucket = (low >>> 3) & Buffered.BucketMask;
    pieces[piece + Piece.AddressLow] = low & ~7;
    pieces[piece + Piece.AddressHigh] = high;
    pieces[piece + Piece.ValueLow] = valueLow & maskLow;
    pieces[piece + Piece.ValueHigh] = valueHigh & maskHigh;
    pieces[piece + Piece.MaskLow] = maskLow;
    pieces[piece + Piece.MaskHigh] = maskHigh;
    pieces[piece + Piece.Older] = this.youngest[bucket];
    pieces[piece + Piece.Continues] = continues;
    this.youngest[bucket] = piece;
  }

  /** Whether every piece holds what `wordAt` says is there already. */
  changesNothing(wordAt: (address: number) => number): boolean {
    const pieces = this.pieces;
    for (let used = 0; used < this.usedWords; used += Piece.Size) {
      const piece = (this.oldest + used) & Buffered.WordMask;
      const address = pieces[piece + Piece.AddressHigh] * 2 ** 32 + (pieces[piece + Piece.AddressLow] >>> 0);
      if ((wordAt(address) & pieces[piece + Piece.MaskLow]) !== pieces[piece + Piece.ValueLow]) return false;
      if ((wordAt(address + 4) & pieces[piece + Piece.MaskHigh]) !== pieces[piece + Piece.ValueHigh])
        return false;
    }
    return true;
  }

  dropOldest(): void {
    const bucket = (this.pieces[this.oldest + Piece.AddressLow] >>> 3) & Buffered.BucketMask;
    if (this.youngest[bucket] === this.oldest) this.youngest[bucket] = Piece.None;
    this.usedWords -= Piece.Size;
    // Starting over when empty keeps the buffer within a few lines of the host's cache.
    this.oldest = this.usedWords === 0 ? 0 : (this.oldest + Piece.Size) & Buffered.WordMask;
  }

  /** Lays the buffered bytes of an aligned doubleword over a copy of it at `copy[index]`. */
  forward(low: number, high: number, copy: Int32Array, index: number): void {
    const pieces = this.pieces;
    let missingLow = -1;
    let missingHigh = -1;
    let youngerPlace = this.usedWords;
    let piece = this.youngest[(low >>> 3) & Buffered.BucketMask];
    while (piece !== Piece.None && (missingLow | missingHigh) !== 0) {
      // A link to a piece that has left points outside the queue, or at a younger one in its old place.
      const place = (piece - this.oldest) & Buffered.WordMask;
      if (place >= youngerPlace) return;
      youngerPlace = place;
      if (pieces[piece + Piece.AddressLow] === low && pieces[piece + Piece.AddressHigh] === high) {
        const takeLow = pieces[piece + Piece.MaskLow] & missingLow;
        const takeHigh = pieces[piece + Piece.MaskHigh] & missingHigh;
        copy[index] = (copy[index] & ~takeLow) | (pieces[piece + Piece.ValueLow] & takeLow);
        copy[index + 1] = (copy[index + 1] & ~takeHigh) | (pieces[piece + Piece.ValueHigh] & takeHigh);
        missingLow ^= takeLow;
        missingHigh ^= takeHigh;
      }
      piece = pieces[piece + Piece.Older];
    }
  }
}
