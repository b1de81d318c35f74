/**
 * A FIFO of the last `capacity` requests in the current pages. The hardware searches it; this numbers the
 * requests and keeps each under its page and offset, where it counts as gone once enough have followed.
 */
export class RequestLog {
  private count = 0;
  private readonly numbers: Float64Array;
  private readonly times: Float64Array;
  /** Of a page, `count` when it became current: older requests were those of the slot's last page. */
  private readonly openedAt: Float64Array;

  constructor(
    private readonly capacity: number,
    pages: number,
    private readonly linesPerPage: number,
  ) {
    this.numbers = new Float64Array(pages * linesPerPage);
    this.times = new Float64Array(pages * linesPerPage);
    this.openedAt = new Float64Array(pages);
  }

  forgetPage(page: number): void {
    this.openedAt[page] = this.count;
  }

  has(page: number, offset: number): boolean {
    const number = this.numbers[page * this.linesPerPage + offset];
    return number > this.openedAt[page] && number > this.count - this.capacity;
  }

  add(page: number, offset: number, time: number): void {
    this.numbers[page * this.linesPerPage + offset] = ++this.count;
    this.times[page * this.linesPerPage + offset] = time;
  }

  timeOf(page: number, offset: number): number {
    return this.times[page * this.linesPerPage + offset];
  }
}
