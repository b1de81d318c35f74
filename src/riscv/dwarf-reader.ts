/** Debugging data that cannot be read. It costs names, and never a run. */
export class DwarfError extends Error {}

const LONGEST_TEXT = 4096;
const LONGEST_NUMBER_BITS = 70;

/** Reads DWARF's little-endian encodings in order, and never past the end. */
export class DwarfReader {
  constructor(
    private readonly bytes: Uint8Array,
    private at = 0,
  ) {}

  get atEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  byte(): number {
    if (this.atEnd) throw new DwarfError('truncated');
    return this.bytes[this.at++];
  }

  fixed(size: number): number {
    let value = 0;
    for (let index = 0; index < size; index++) value += this.byte() * 256 ** index;
    return value;
  }

  /** LEB128. */
  unsigned(): number {
    let value = 0;
    for (let shift = 0; shift < LONGEST_NUMBER_BITS; shift += 7) {
      const byte = this.byte();
      value += (byte & 127) * 2 ** shift;
      if (byte < 128) return value;
    }
    throw new DwarfError('overlong number');
  }

  signed(): number {
    const start = this.at;
    const value = this.unsigned();
    return this.bytes[this.at - 1] & 64 ? value - 2 ** (7 * (this.at - start)) : value;
  }

  text(): string {
    const longest = this.bytes.subarray(this.at, this.at + LONGEST_TEXT);
    const length = longest.indexOf(0);
    if (length < 0) throw new DwarfError('unterminated text');
    this.at += length + 1;
    return Buffer.from(longest.buffer, longest.byteOffset, length).toString();
  }

  /** Steps over `length` bytes, and returns a reader of them. */
  take(length: number): DwarfReader {
    if (length > this.remaining) throw new DwarfError('truncated');
    return new DwarfReader(this.bytes.subarray(this.at, (this.at += length)));
  }
}
