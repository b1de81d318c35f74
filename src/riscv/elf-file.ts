import { InputError } from '../kernel/errors.js';

/** Little-endian reads of an ELF image, and the errors that refuse it. Check a `range` before reading in it. */
export class ElfFile {
  private readonly view: DataView;
  private readonly decoder = new TextDecoder();

  constructor(
    private readonly name: string,
    readonly image: Uint8Array,
  ) {
    this.view = new DataView(image.buffer, image.byteOffset, image.length);
  }

  u16(offset: number): number {
    return this.view.getUint16(offset, true);
  }

  u32(offset: number): number {
    return this.view.getUint32(offset, true);
  }

  u64(offset: number): number {
    return this.u32(offset) + this.u32(offset + 4) * 2 ** 32;
  }

  /** Refuses the file unless it holds this range. */
  range(offset: number, length: number, what: string): Uint8Array {
    if (offset + length > this.image.length) {
      const size = `it has ${this.image.length} bytes, too few for its ${what}`;
      throw this.refuse(`is truncated or corrupt: ${size}. Copy or build it again.`);
    }
    return this.image.subarray(offset, offset + length);
  }

  text(table: Uint8Array, offset: number): string {
    const longest = table.subarray(offset, offset + 1024);
    const end = longest.indexOf(0);
    return this.decoder.decode(end < 0 ? longest : longest.subarray(0, end));
  }

  refuse(problem: string): InputError {
    return new InputError(`${this.name} ${problem}`);
  }

  corrupt(problem: string): InputError {
    return this.refuse(`is corrupt: ${problem}. Copy or build it again.`);
  }
}
