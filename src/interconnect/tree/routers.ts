import type { Packet } from '../../ports/memory-tree.js';
import { Router } from './layout.js';
import { PacketQueue, type PacketSource, type TreeBuffer } from './packet-queue.js';

/** A router's request buffer. One request a cycle can leave it. */
class RouterBuffer extends PacketQueue {
  private takenAt = -1;

  override peek(now: number): Packet | null {
    return this.takenAt === now ? null : this.head;
  }

  override take(now: number): void {
    this.takenAt = now;
    super.take(now);
  }
}

/** What one memory's tree sees of an outermost router: its head, if that is for this memory. */
class Outlet implements PacketSource {
  constructor(
    private readonly buffer: RouterBuffer,
    private readonly memory: number,
  ) {}

  peek(now: number): Packet | null {
    const head = this.buffer.peek(now);
    return head?.memory === this.memory ? head : null;
  }

  take(now: number): void {
    this.buffer.take(now);
  }
}

/**
 * One client's binary tree of routers in a Meshed Bluetree. Router 1 is next to the client, those beyond n are
 * 2n and 2n + 1, and memory j hangs where router `memories` + j would.
 */
export class Routers {
  readonly outlets: PacketSource[];
  private readonly requests: RouterBuffer[];
  /** Each router's response register, and then the responses that wait to enter from each memory. */
  private readonly responses: PacketQueue[];
  private readonly lastWinners: Uint8Array;
  private requestsHeld = 0;
  private responsesHeld = 0;

  constructor(
    private readonly port: PacketSource,
    private readonly memories: number,
    private readonly alternates: boolean,
  ) {
    this.requests = Array.from({ length: memories }, () => new RouterBuffer(Router.Depth));
    this.responses = Array.from(
      { length: 2 * memories },
      (_, node) => new PacketQueue(node < memories ? 1 : Infinity),
    );
    this.lastWinners = new Uint8Array(memories).fill(1);
    this.outlets = this.requests.map(
      (_, memory) => new Outlet(this.requests[(memories + memory) >> 1], memory),
    );
  }

  get hasResponses(): boolean {
    return this.responsesHeld > 0;
  }

  /** From the trees' end back to the port. Returns whether anything moved. */
  passRequests(now: number): boolean {
    const { requests, memories, port } = this;
    let moved = false;
    for (let node = this.requestsHeld > 0 ? (memories >> 1) - 1 : 0; node >= 1; node--) {
      const packet = requests[node].peek(now);
      if (packet === null) continue;
      const next = requests[(memories + packet.memory) >> (Math.clz32(node) - Math.clz32(memories) - 1)];
      if (!next.hasRoom) continue;
      requests[node].take(now);
      next.push(packet);
      moved = true;
    }
    const released = requests[1].hasRoom ? port.peek(now) : null;
    if (released === null) return moved;
    port.take(now);
    requests[1].push(released);
    this.requestsHeld++;
    return true;
  }

  inspect(): TreeBuffer[] {
    const { requests, responses, memories } = this;
    return [
      ...requests.map((buffer, node) => buffer.inspect(`router${node}`, 'requests')).slice(1),
      ...responses
        .map((buffer, node) =>
          node < memories
            ? buffer.inspect(`router${node}`, 'responses')
            : buffer.inspect(`router${node >> 1}`, `responses from memory ${node - memories}`),
        )
        .slice(1),
    ];
  }

  receive(response: Packet): void {
    this.responses[this.memories + response.memory].push(response);
    this.requestsHeld--;
    this.responsesHeld++;
  }

  /** Moves responses one router on, and returns the one that reaches the client, if any. */
  passResponses(now: number): Packet | null {
    const { responses, lastWinners } = this;
    const arrived = responses[1].head;
    responses[1].take(now);
    if (arrived !== null) this.responsesHeld--;
    for (let node = 1; node < this.memories; node++) {
      const firstWaits = responses[2 * node].length > 0;
      const secondWins =
        !firstWaits || (this.alternates && lastWinners[node] === 0 && responses[2 * node + 1].length > 0);
      const from = responses[2 * node + Number(secondWins)];
      const packet = from.head;
      if (packet === null || !responses[node].hasRoom) continue;
      from.take(now);
      responses[node].push(packet);
      lastWinners[node] = Number(secondWins);
    }
    return arrived;
  }
}
