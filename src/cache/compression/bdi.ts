/** One way to write a line down. Without `deltaBytes` every word is the same. */
export interface Encoding {
  readonly name: string;
  readonly bytes: number;
  readonly wordBytes: number;
  readonly deltaBytes: number;
}

const WORD_AND_DELTA_BYTES = [
  [8, 1],
  [4, 1],
  [8, 2],
  [2, 1],
  [4, 2],
  [8, 4],
];

/** Base-delta-immediate compression: each word is a short distance from zero, or from one base. */
export class BaseDeltaImmediate {
  /** Shortest first. The last is the line as it is. */
  readonly encodings: readonly Encoding[];
  readonly uncompressed: Encoding;

  constructor(lineSize: number) {
    const withDeltas = WORD_AND_DELTA_BYTES.map(([wordBytes, deltaBytes]) => ({
      name: `base${wordBytes}Delta${deltaBytes}`,
      bytes: wordBytes + (lineSize / wordBytes) * deltaBytes,
      wordBytes,
      deltaBytes,
    }));
    this.uncompressed = { name: 'uncompressed', bytes: lineSize, wordBytes: 0, deltaBytes: 0 };
    this.encodings = [
      { name: 'zeros', bytes: 1, wordBytes: 0, deltaBytes: 0 },
      { name: 'repeated', bytes: 8, wordBytes: 8, deltaBytes: 0 },
      ...withDeltas.filter(({ bytes }) => bytes < lineSize).sort((a, b) => a.bytes - b.bytes),
      this.uncompressed,
    ];
  }

  /** The shortest encoding of a line, given as little-endian words. */
  encode(line: Int32Array): Encoding {
    const { encodings } = this;
    if (isRepeated(line)) return encodings[(line[0] | line[1]) === 0 ? 0 : 1];
    for (let i = 2; i < encodings.length - 1; i++) {
      const { wordBytes, deltaBytes } = encodings[i];
      const spareBits = 32 - 8 * deltaBytes;
      if (wordBytes === 8 ? fitsDoublewords(line, spareBits) : fitsWords(line, wordBytes, spareBits))
        return encodings[i];
    }
    return this.uncompressed;
  }
}

function isRepeated(line: Int32Array): boolean {
  for (let i = 2; i < line.length; i++) if (line[i] !== line[i & 1]) return false;
  return true;
}

/** Whether an int32 is only sign in its top `spareBits`. */
function isShort(value: number, spareBits: number): boolean {
  return (value << spareBits) >> spareBits === value;
}

/** The base is the first word that is too far from zero, so 0 can stand for none yet. */
function fitsWords(line: Int32Array, wordBytes: number, spareBits: number): boolean {
  const wrap = 32 - 8 * wordBytes;
  let base = 0;
  for (let byte = 0; byte < line.byteLength; byte += wordBytes) {
    const word = ((line[byte >> 2] >> (8 * (byte & 3))) << wrap) >> wrap;
    if (isShort(word, spareBits)) continue;
    if (base === 0) base = word;
    else if (!isShort(((word - base) << wrap) >> wrap, spareBits)) return false;
  }
  return true;
}

function fitsDoublewords(line: Int32Array, spareBits: number): boolean {
  let base = -1;
  for (let i = 0; i < line.length; i += 2) {
    const low = line[i];
    const high = line[i + 1];
    if (high === low >> 31 && isShort(low, spareBits)) continue;
    if (base < 0) base = i;
    const deltaLow = (low - line[base]) | 0;
    const borrow = low >>> 0 < line[base] >>> 0 ? 1 : 0;
    const deltaHigh = (high - line[base + 1] - borrow) | 0;
    if (deltaHigh !== deltaLow >> 31 || !isShort(deltaLow, spareBits)) return false;
  }
  return true;
}
