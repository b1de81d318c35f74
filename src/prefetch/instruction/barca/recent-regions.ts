/** The last regions pushed, which serves as the return stack and as the list of recent searches. */
export class RecentRegions {
  /** A ring, whose newest entry is at `top`. */
  private readonly regions: Float64Array;
  private top = 0;
  private length = 0;

  constructor(size: number) {
    this.regions = new Float64Array(size);
  }

  has(region: number): boolean {
    const { regions } = this;
    for (let left = this.length, at = this.top; left > 0; left--) {
      if (regions[at] === region) return true;
      at = (at === 0 ? regions.length : at) - 1;
    }
    return false;
  }

  /** When full, forgets the oldest. */
  push(region: number): void {
    const size = this.regions.length;
    if (size === 0) return;
    this.top = (this.top + 1) % size;
    this.regions[this.top] = region;
    this.length = Math.min(size, this.length + 1);
  }

  pop(): void {
    if (this.length === 0) return;
    this.top = (this.top === 0 ? this.regions.length : this.top) - 1;
    this.length--;
  }
}
