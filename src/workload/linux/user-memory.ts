import { Protection, type GuestMemory } from '../../riscv/guest-memory.js';
import type { Hart } from '../../riscv/hart.js';
import { Errno, Refusal } from './errno.js';

const MAX_PATH_LENGTH = 4096;

/** Guest memory as system calls see it: a bad pointer is EFAULT, and a write ends reservations. */
export class UserMemory {
  readonly harts: Hart[] = [];

  constructor(readonly space: GuestMemory) {}

  check(address: number, length: number, access: 'read' | 'write'): void {
    const needed = access === 'read' ? Protection.Read : Protection.Write;
    if (!this.space.isMapped(address, length, needed)) throw new Refusal(Errno.Fault);
  }

  read(address: number, length: number): Uint8Array {
    this.check(address, length, 'read');
    return this.space.readBytes(address, length);
  }

  write(address: number, bytes: Uint8Array): void {
    this.check(address, bytes.length, 'write');
    this.space.writeBytes(address, bytes);
    this.changed(address, bytes.length);
  }

  /** For the results that a caller may decline with a null pointer. */
  writeIfWanted(address: number, bytes: Uint8Array): void {
    if (address !== 0) this.write(address, bytes);
  }

  changed(address: number, length: number): void {
    for (const hart of this.harts) hart.cancelReservationIfWritten(address, length);
  }

  readInt(address: number): number {
    return new Int32Array(this.read(address, 4).buffer)[0];
  }

  readBig(address: number): bigint {
    return new BigInt64Array(this.read(address, 8).buffer)[0];
  }

  readLong(address: number): number {
    return Number(this.readBig(address));
  }

  writeInt(address: number, value: number): void {
    this.write(address, fields(4, {}, { 0: value }));
  }

  text(address: number): string {
    for (let length = 0; length < MAX_PATH_LENGTH; length++) {
      if (this.read(address + length, 1)[0] === 0)
        return new TextDecoder().decode(this.read(address, length));
    }
    throw new Refusal(Errno.NameTooLong);
  }
}

/** A zeroed C structure with some 64-bit and 32-bit fields set, each given by its offset. */
export function fields(
  size: number,
  longs: Record<number, number | bigint>,
  ints: Record<number, number> = {},
): Uint8Array {
  const view = new DataView(new ArrayBuffer(size));
  for (const [offset, value] of Object.entries(longs)) view.setBigInt64(Number(offset), BigInt(value), true);
  for (const [offset, value] of Object.entries(ints)) view.setInt32(Number(offset), value, true);
  return new Uint8Array(view.buffer);
}
