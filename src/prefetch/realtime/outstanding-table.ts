import type { Packet } from '../../ports/memory-tree.js';

interface Entry {
  client: number;
  line: number;
  /** Stands for the prefetch only until `arrivesAt`; then the tree reuses it. */
  packet: Packet;
  /** Infinite until it is back from memory. */
  arrivesAt: number;
}

/** A circular buffer of the prefetches in flight. Memory answers in order, so the next entry is always the oldest. */
export class OutstandingTable {
  /** Oldest first. With `keepsRecent`, one that is back stays until a new prefetch needs its place. */
  private readonly entries: Entry[] = [];
  private pending = 0;

  constructor(
    private readonly capacity: number,
    private readonly keepsRecent: boolean,
  ) {}

  get hasRoom(): boolean {
    return this.pending < this.capacity;
  }

  add(packet: Packet): void {
    if (this.entries.length === this.capacity) this.entries.shift();
    this.entries.push({ client: packet.client, line: packet.line, packet, arrivesAt: Infinity });
    this.pending++;
  }

  /** The oldest pending prefetch is back. */
  returned(arrivesAt: number): void {
    const { entries } = this;
    if (this.keepsRecent) entries[entries.length - this.pending].arrivesAt = arrivesAt;
    else entries.shift();
    this.pending--;
  }

  /** A prefetch that is still on its way, and can take the place of this read's response. */
  answerTo(read: Packet, now: number): Packet | null {
    for (const { packet, arrivesAt } of this.entries)
      if (arrivesAt > now && packet.canAnswer(read)) return packet;
    return null;
  }

  remembers({ client, line }: Packet): boolean {
    return this.entries.some((entry) => entry.client === client && entry.line === line);
  }
}
