/** How long a cache has had each number of MSHRs in use. */
export class Occupancy {
  private readonly cycles: Float64Array;

  constructor(
    mshrs: number,
    private inUse = 0,
    private since = 0,
  ) {
    this.cycles = new Float64Array(mshrs + 1);
  }

  change(by: number, now: number): void {
    this.cycles[this.inUse] += now - this.since;
    this.since = now;
    this.inUse += by;
  }

  cyclesAbove(count: number, now: number): number {
    this.change(0, now);
    let sum = 0;
    for (let inUse = this.cycles.length - 1; inUse > count && inUse >= 0; inUse--) sum += this.cycles[inUse];
    return sum;
  }
}
