import { bitsFor } from '../../kernel/bits.js';
import { PacketKind, Source, type Packet } from '../../ports/memory-tree.js';
import { LINE_BITS, type RootHost } from './definition.js';

export interface StreamSettings {
  streams: number;
  distance: number;
  /** Whether fetches and data have a table each. */
  splitSides: boolean;
  calculatorLatency: number;
}

/** A line that the calculator proposes. */
export interface Proposal {
  client: number;
  line: number;
  source: Source;
  readyAt: number;
}

const enum Entry {
  /** No line is so far below 0 by any distance. */
  Invalid = -(1 << 30),
}

/** Garside's stream tables, with the pipelined calculator that follows them. It never stalls. */
export class StreamCalculator {
  private readonly lastLines: Int32Array;
  private readonly victims: Uint8Array;
  private readonly underWay: Proposal[] = [];

  constructor(
    private readonly settings: StreamSettings,
    private readonly host: RootHost,
  ) {
    this.victims = new Uint8Array(2 * host.leaves);
    this.lastLines = new Int32Array(this.victims.length * settings.streams).fill(Entry.Invalid);
  }

  static storageBits(streams: number, tables: number): number {
    return tables * (streams * (LINE_BITS + 1) + bitsFor(streams));
  }

  get nextReady(): number {
    return this.underWay.length > 0 ? this.underWay[0].readyAt : Infinity;
  }

  /** Takes a read or a notification. Only a read can start a stream. */
  start({ kind, client, line, source }: Packet, now: number): void {
    const { lastLines, victims } = this;
    const { streams, distance, splitSides, calculatorLatency } = this.settings;
    const table = 2 * client + Number(splitSides && source === Source.Instruction);
    const first = table * streams;
    const expected = kind === PacketKind.Hit ? line : line - distance;
    for (let entry = first; entry < first + streams; entry++) {
      if (lastLines[entry] !== expected) continue;
      lastLines[entry] = line + distance;
      this.host.propose(client);
      this.underWay.push({ client, line: line + distance, source, readyAt: now + calculatorLatency });
      return;
    }
    if (kind === PacketKind.Hit) return;
    lastLines[first + victims[table]] = line;
    victims[table] = (victims[table] + 1) % streams;
  }

  /** At most one calculation starts in a cycle, so at most one ends. */
  finish(now: number): Proposal | null {
    return this.nextReady <= now ? (this.underWay.shift() ?? null) : null;
  }
}
