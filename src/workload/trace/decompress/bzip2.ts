import { createRequire } from 'node:module';
import { Damage, Ending } from '../ending.js';
import type { FileInput } from './file-input.js';

type Bits = ((count: number | null) => number) & { bytesRead: number };

interface BlockDecoder {
  /** Returns the block size, in units of 100,000 bytes. */
  header(bits: Bits): number;
  /** Returns the stream's running CRC, or null at the end of the stream. */
  decompress(
    bits: Bits,
    put: (byte: number) => void,
    work: Int32Array,
    size: number,
    crc: number,
  ): number | null;
}

// The package's stream decodes a megabyte of input at once, which is millions of records; these do one block.
const require = createRequire(import.meta.url);
const decoder = require('unbzip2-stream/lib/bzip2.js') as BlockDecoder;
const readBits = require('unbzip2-stream/lib/bit_iterator.js') as (next: () => Uint8Array) => Bits;

export function* decompress(input: FileInput): Generator<Uint8Array> {
  const chunks = input.chunks();
  const bits = readBits(() => {
    const { value } = chunks.next();
    if (value === undefined) throw new Damage(Ending.CutOff);
    return value;
  });
  let output = new Uint8Array(1 << 20);
  let length = 0;
  const put = (byte: number): void => {
    if (length === output.length) {
      const larger = new Uint8Array(2 * length);
      larger.set(output);
      output = larger;
    }
    output[length++] = byte;
  };

  try {
    while (bits.bytesRead < input.container.extents[0].end) {
      const work = new Int32Array(100_000 * decoder.header(bits));
      for (let crc: number | null = 0; crc !== null; length = 0) {
        crc = decoder.decompress(bits, put, work, work.length, crc);
        yield output.subarray(0, length);
      }
    }
  } catch (error) {
    throw (error as Error).name === 'Bzip2Error' ? new Damage(Ending.Corrupt) : error;
  }
}
