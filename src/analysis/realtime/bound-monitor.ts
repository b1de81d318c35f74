import type { MemoryTree } from '../../interconnect/tree/memory-tree.js';
import type { CounterOwner } from '../../kernel/statistics.js';
import type { Context } from '../../ports/context.js';
import { PacketKind, type Packet, type TreeObserver } from '../../ports/memory-tree.js';
import { boundsOf } from './bounds.js';

const QUARTILES = { lowerQuartile: 0.25, median: 0.5, upperQuartile: 0.75 };

/** One client's latencies in the measured region. */
class Latencies implements CounterOwner {
  readonly counters = {
    leaf: 0,
    requests: 0,
    totalLatency: 0,
    min: 0,
    lowerQuartile: 0,
    median: 0,
    upperQuartile: 0,
    max: 0,
    lastResponse: 0,
  };
  private readonly counts = new Map<number, number>();

  constructor(
    readonly leaf: number,
    readonly bound: number,
    private readonly isEndless: boolean,
  ) {}

  add(latency: number, now: number): void {
    const { counters, counts } = this;
    counts.set(latency, (counts.get(latency) ?? 0) + 1);
    counters.requests++;
    counters.totalLatency += latency;
    counters.lastResponse = now;
  }

  settleCounters(): void {
    const { counters, counts, bound } = this;
    Object.assign(counters, { leaf: this.leaf }, bound === Infinity ? {} : { bound });
    if (this.isEndless) Object.assign(counters, { endless: 1 });
    const sorted = [...counts.keys()].sort((a, b) => a - b);
    counters.min = sorted.at(0) ?? 0;
    counters.max = sorted.at(-1) ?? 0;
    for (const [name, share] of Object.entries(QUARTILES)) {
      let rank = Math.floor(share * (counters.requests - 1));
      Object.assign(counters, {
        [name]: sorted.find((latency) => (rank -= counts.get(latency) ?? 0) < 0) ?? 0,
      });
    }
  }

  countersReset(): void {
    this.counts.clear();
  }
}

/** Sets every request's latency beside its client's bound, from the first cycle on. */
export class BoundMonitor implements TreeObserver {
  /** What the first request to exceed its bound was. */
  violation: string | null = null;
  private readonly clients: Latencies[];
  #log: TreeObserver | null = null;

  constructor(
    private readonly context: Context,
    tree: MemoryTree,
  ) {
    const requesters = tree.connections.map(({ leaf, client }) => ({ leaf, limit: client.limit }));
    const bounds = boundsOf(tree.layout, requesters);
    tree.observer = this;
    this.clients = bounds.map(
      ({ leaf, latency }, id) =>
        new Latencies(leaf, latency ?? Infinity, tree.connections[id].client.isEndless ?? false),
    );
    this.clients.forEach((client, id) => context.statistics.add(`tree.client${id}`, client.counters, client));
  }

  /** That of each client. */
  get leaves(): number[] {
    return this.clients.map(({ leaf }) => leaf);
  }

  /** The log belongs to the host, and is in no snapshot. */
  logTo(log: TreeObserver): void {
    this.#log = log;
  }

  completed(packet: Packet, now: number): void {
    const { client, serial, kind, line, releasedAt } = packet;
    const latencies = this.clients[client];
    latencies.add(now - releasedAt, now);
    this.#log?.completed(packet, now);
    if (now - releasedAt <= latencies.bound || this.violation !== null) return;
    this.violation =
      `request ${serial} of client ${client}, a ${kind === PacketKind.Write ? 'write' : 'read'} of line ${line} released at ` +
      `cycle ${releasedAt}, took ${now - releasedAt} cycles, beyond its bound of ${latencies.bound}`;
    this.context.bus.interrupt();
  }
}
