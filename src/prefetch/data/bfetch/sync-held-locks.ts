/** The locks that a thread holds, or has just released, oldest first. */
export class HeldLocks {
  length = 0;
  readonly addresses: Float64Array;
  /** The lowest call depth since the acquire: that of the function which uses the lock. */
  readonly depths: Int32Array;
  /** Released, and waiting for the branch at which the code after the lock starts. */
  readonly isReleased: Uint8Array;

  constructor(size: number) {
    this.addresses = new Float64Array(size);
    this.depths = new Int32Array(size);
    this.isReleased = new Uint8Array(size);
  }

  /** The place of a lock that is still held, or -1. */
  find(address: number): number {
    for (let place = 0; place < this.length; place++)
      if (this.addresses[place] === address && this.isReleased[place] === 0) return place;
    return -1;
  }

  /** The oldest makes room: it is most likely a compare-and-swap that was no lock, and has no release. */
  add(address: number, callDepth: number): void {
    if (this.length === this.addresses.length) this.remove(0);
    const place = this.length++;
    this.addresses[place] = address;
    this.depths[place] = callDepth;
    this.isReleased[place] = 0;
  }

  remove(place: number): void {
    this.length--;
    for (let i = place; i < this.length; i++) {
      this.addresses[i] = this.addresses[i + 1];
      this.depths[i] = this.depths[i + 1];
      this.isReleased[i] = this.isReleased[i + 1];
    }
  }
}
