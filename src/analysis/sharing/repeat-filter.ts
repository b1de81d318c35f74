/**
 * What each core has read and written of each followed line since it last gained it. Doing so again
 * teaches nothing, and most accesses stop here, short of the line's history.
 */
export class RepeatFilter {
  /** By place, core and 32 bytes of the line: a mask of the bytes touched, and one of those written. */
  private readonly masks: Int32Array;
  private readonly stride: number;

  constructor(
    places: number,
    private readonly cores: number,
    lineSize: number,
  ) {
    this.stride = 2 * Math.ceil(lineSize / 32);
    this.masks = new Int32Array(places * cores * this.stride);
  }

  /** Notes an access to some bytes of one word of the masks. True if it adds nothing. */
  repeats(place: number, core: number, word: number, mask: number, writes: boolean): boolean {
    const { masks } = this;
    const touched = (place * this.cores + core) * this.stride + 2 * word;
    const own = writes ? touched + 1 : touched;
    if ((masks[own] & mask) === mask) return true;
    masks[own] |= mask;
    masks[touched] |= mask;
    return false;
  }

  forgetCore(place: number, core: number): void {
    const first = (place * this.cores + core) * this.stride;
    for (let index = first; index < first + this.stride; index++) this.masks[index] = 0;
  }

  forgetLine(place: number): void {
    for (let core = 0; core < this.cores; core++) this.forgetCore(place, core);
  }
}
