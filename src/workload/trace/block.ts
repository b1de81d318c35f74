import type { Ending } from './ending.js';

export const enum BlockFormat {
  /** Part of every cache key. Raise it whenever the same file would give other blocks. */
  Version = 1,
  /** In every block but the last. */
  Records = 65536,
  /** A form's `info`, `sources` and `destinations`. */
  FieldsPerForm = 3,
}

/** Doubles at the start of a block. */
const enum Header {
  Records,
  Forms,
  Loads,
  Stores,
  Regions,
  Ending,
  NextPc,
  FileOffset,
  Length,
}

/**
 * A stretch of decoded trace. Most records repeat an earlier one but for their data addresses, so a block
 * lists each distinct form once, and a record is a 16-bit index into that list.
 */
export interface Block {
  /** The form of each record. */
  order: Uint16Array;
  formPc: Float64Array;
  formFields: Int32Array;
  loads: Float64Array;
  stores: Float64Array;
  /** All address regions so far: see `RegionMap`. */
  regions: Int32Array;
  ending: Ending;
  /** The PC after the last record; the trace's first PC at its end. */
  nextPc: number;
  /** Roughly how much of the file had been read at the end of the block. */
  fileOffset: number;
}

/** Lays a block out as bytes, widest elements first so that all are aligned. The length is a multiple of 8. */
export function packBlock(block: Block): Uint8Array<ArrayBuffer> {
  const { order, formPc, formFields, loads, stores, regions } = block;
  const header = new Float64Array(Header.Length);
  header[Header.Records] = order.length;
  header[Header.Forms] = formPc.length;
  header[Header.Loads] = loads.length;
  header[Header.Stores] = stores.length;
  header[Header.Regions] = regions.length;
  header[Header.Ending] = block.ending;
  header[Header.NextPc] = block.nextPc;
  header[Header.FileOffset] = block.fileOffset;

  const parts = [header, formPc, loads, stores, formFields, regions, order];
  const bytes = new Uint8Array(8 * Math.ceil(parts.reduce((sum, part) => sum + part.byteLength, 0) / 8));
  let at = 0;
  for (const part of parts) {
    bytes.set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), at);
    at += part.byteLength;
  }
  return bytes;
}

/** The block in `bytes`, without a copy. */
export function viewBlock({ buffer, byteOffset }: Uint8Array): Block {
  let at = byteOffset;
  const next = <View extends ArrayBufferView>(
    type: new (buffer: ArrayBufferLike, offset: number, length: number) => View,
    length: number,
  ): View => {
    const view = new type(buffer, at, length);
    at += view.byteLength;
    return view;
  };
  const header = next<Float64Array>(Float64Array, Header.Length);
  return {
    formPc: next<Float64Array>(Float64Array, header[Header.Forms]),
    loads: next<Float64Array>(Float64Array, header[Header.Loads]),
    stores: next<Float64Array>(Float64Array, header[Header.Stores]),
    formFields: next<Int32Array>(Int32Array, header[Header.Forms] * BlockFormat.FieldsPerForm),
    regions: next<Int32Array>(Int32Array, header[Header.Regions]),
    order: next<Uint16Array>(Uint16Array, header[Header.Records]),
    ending: header[Header.Ending] | 0,
    nextPc: header[Header.NextPc],
    fileOffset: header[Header.FileOffset],
  };
}
