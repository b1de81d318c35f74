import { InputError } from '../../kernel/errors.js';
import type { Bus } from '../../ports/context.js';
import { PacketKind, Source, type Packet, type TreeClient, type TreePort } from '../../ports/memory-tree.js';
import type { PushHost, PushTarget } from '../../ports/tree-prefetch.js';

export const enum Side {
  Instruction,
  Data,
}

export interface LeafRequester extends PushTarget {
  readonly side: Side;
  readonly source: Source;
  answered(packet: Packet): void;
  takePushes(host: PushHost): void;
}

/** Joins a core's two L1s to its leaf. The core blocks, so they never have two requests between them. */
export class CoreLeaf implements TreeClient, PushTarget {
  readonly limit = 1;
  /** Null for a core that may not run. */
  port: TreePort | null = null;
  /** By side. */
  readonly caches: LeafRequester[] = [];
  private requester: LeafRequester | null = null;
  private kind = PacketKind.Read;
  private line = 0;
  /** Infinite unless a request waits to be released. */
  private dueAt = Infinity;

  constructor(private readonly bus: Bus) {}

  request(requester: LeafRequester, kind: PacketKind, line: number, delay: number): void {
    if (this.port === null) {
      throw new InputError(
        'the program uses a second core, but a tree does not keep data caches coherent; set ' +
          'interconnect.caches=instruction to share data in memory, or cores=1 to run all threads on one core',
      );
    }
    this.requester = requester;
    this.kind = kind;
    this.line = line;
    this.dueAt = this.bus.now + delay;
    this.port.wake(delay);
  }

  offer(port: TreePort, now: number): number {
    const { requester, line } = this;
    if (this.dueAt > now || !port.hasRoom || requester === null) return this.dueAt;
    port.release(
      this.kind,
      line,
      port.memoryFor(line, requester.side === Side.Instruction),
      requester.side,
      requester.source,
    );
    return (this.dueAt = Infinity);
  }

  completed(packet: Packet): void {
    this.requester?.answered(packet);
  }

  takePushes(host: PushHost): PushTarget {
    for (const cache of this.caches) cache.takePushes(host);
    return this;
  }

  insert(push: Packet): void {
    this.caches[push.source === Source.Instruction ? Side.Instruction : Side.Data].insert(push);
  }
}
