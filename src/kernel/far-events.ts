export interface FarEvent<E> {
  cycle: number;
  sequence: number;
  /** The event to deliver, or null to wake `ticker`. */
  event: E | null;
  ticker: number;
}

/** A binary heap, ordered by (cycle, sequence), for the few events beyond the timing wheel. */
export class FarEvents<E> {
  private readonly heap: FarEvent<E>[] = [];
  private sequence = 0;
  nextCycle = Infinity;

  push(cycle: number, event: E | null, ticker: number): void {
    const heap = this.heap;
    const entry = { cycle, sequence: this.sequence++, event, ticker };
    let index = heap.length;
    while (index > 0 && precedes(entry, heap[(index - 1) >> 1])) {
      heap[index] = heap[(index - 1) >> 1];
      index = (index - 1) >> 1;
    }
    heap[index] = entry;
    this.nextCycle = heap[0].cycle;
  }

  pop(): FarEvent<E> {
    const heap = this.heap;
    const first = heap[0];
    const size = heap.length - 1;
    const last = heap[size];
    let index = 0;
    for (let child = 1; child < size; child = 2 * index + 1) {
      if (child + 1 < size && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], last)) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
    heap.pop();
    this.nextCycle = size > 0 ? heap[0].cycle : Infinity;
    return first;
  }
}

function precedes<E>(a: FarEvent<E>, b: FarEvent<E>): boolean {
  return a.cycle < b.cycle || (a.cycle === b.cycle && a.sequence < b.sequence);
}
