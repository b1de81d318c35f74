/** Collects little-endian fields. Each method returns the writer, for chaining. */
export class ByteWriter {
  private buffer = new Uint8Array(256);
  length = 0;

  u8(...values: number[]): this {
    return this.bytes(Uint8Array.from(values));
  }

  u16(...values: number[]): this {
    return this.integers(2, values);
  }

  u32(...values: number[]): this {
    return this.integers(4, values);
  }

  u64(...values: number[]): this {
    return this.integers(8, values);
  }

  unsignedLeb128(value: number): this {
    for (; value >= 128; value = Math.floor(value / 128)) this.u8((value & 127) | 128);
    return this.u8(value);
  }

  signedLeb128(value: number): this {
    for (; value < -64 || value >= 64; value = Math.floor(value / 128)) this.u8((value & 127) | 128);
    return this.u8(value & 127);
  }

  /** UTF-8, and a zero byte. */
  text(value: string): this {
    return this.bytes(new TextEncoder().encode(`${value.replaceAll('\0', '')}\0`));
  }

  bytes(values: Uint8Array): this {
    const at = this.reserve(values.length);
    this.buffer.set(values, at);
    return this;
  }

  align(multiple: number): this {
    this.reserve((multiple - (this.length % multiple)) % multiple);
    return this;
  }

  finish(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }

  private integers(size: number, values: number[]): this {
    for (const value of values) {
      const at = this.reserve(size);
      for (let index = 0; index < size; index++) this.buffer[at + index] = Math.floor(value / 256 ** index);
    }
    return this;
  }

  /** Returns where the new, zeroed bytes start. */
  private reserve(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.buffer.length) {
      const larger = new Uint8Array(Math.max(this.length, 2 * this.buffer.length));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    return at;
  }
}
