/** Lines to prefetch, oldest first, each with its probability and the handle of its edge. */
export class CandidateQueue {
  readonly lines: Float64Array;
  readonly probabilities: Float64Array;
  readonly owners: Float64Array;
  length = 0;

  constructor(capacity: number) {
    this.lines = new Float64Array(capacity);
    this.probabilities = new Float64Array(capacity);
    this.owners = new Float64Array(capacity);
  }

  get isFull(): boolean {
    return this.length === this.lines.length;
  }

  indexOf(line: number): number {
    for (let index = 0; index < this.length; index++) if (this.lines[index] === line) return index;
    return -1;
  }

  /** Adds an entry of another queue, if there is room. */
  append(from: CandidateQueue, index: number): void {
    if (!this.isFull) this.copy(this.length++, from, index);
  }

  /** As `append`, but in a full queue the entry takes the place of the least probable, if it is more so. */
  admit(from: CandidateQueue, index: number): void {
    if (!this.isFull) return this.append(from, index);
    const { probabilities } = this;
    let least = 0;
    for (let each = 1; each < this.length; each++)
      if (probabilities[each] < probabilities[least]) least = each;
    if (from.probabilities[index] > probabilities[least]) this.copy(least, from, index);
  }

  removeAt(index: number): void {
    this.length--;
    for (let each = index; each < this.length; each++) this.copy(each, this, each + 1);
  }

  drop(line: number): void {
    for (let index = this.indexOf(line); index >= 0; index = this.indexOf(line)) this.removeAt(index);
  }

  private copy(to: number, from: CandidateQueue, index: number): void {
    this.lines[to] = from.lines[index];
    this.probabilities[to] = from.probabilities[index];
    this.owners[to] = from.owners[index];
  }
}
