import { bitsFor } from '../kernel/bits.js';
import type { Context } from '../ports/context.js';
import { MessageKind, VirtualNetwork, type Message } from '../ports/message.js';
import type { Network } from '../ports/network.js';
import { cacheProtocol, type CacheProtocol } from './cache-protocol.js';
import { CoherenceChecker } from './checker.js';
import { directoryProtocol, type DirectoryProtocol } from './directory-protocol.js';

const enum Size {
  HeaderBytes = 8,
  /** Hints hold no MSHR, so this is what bounds them. */
  HintsPerSender = 16,
}

export interface Protocols {
  cache: CacheProtocol;
  directory: DirectoryProtocol;
}

export interface FabricShape {
  cores: number;
  banks: number;
  /** Consecutive lines in one bank. */
  interleave: number;
  /** Whether memory wants to hear that a demand has joined a prefetch. */
  promotes?: boolean;
}

/** What the coherence controllers share. Endpoints are the cores in order, then the banks. */
export class Fabric {
  readonly cores: number;
  readonly bankBits: number;
  readonly interleaveBits: number;
  readonly promotes: boolean;
  readonly checker: CoherenceChecker | null;
  readonly counters = { invalidations: 0, downgrades: 0, upgrades: 0, recalls: 0, stalledRequests: 0 };
  private readonly hintsUnderWay: Uint8Array;
  readonly #protocols: Protocols;

  constructor(
    readonly context: Context,
    readonly network: Network,
    shape: FabricShape,
    protocols: Protocols = { cache: cacheProtocol, directory: directoryProtocol },
  ) {
    this.cores = shape.cores;
    this.bankBits = bitsFor(shape.banks);
    this.interleaveBits = bitsFor(shape.interleave);
    this.promotes = shape.promotes ?? false;
    this.checker = context.check ? new CoherenceChecker(context.bus) : null;
    this.hintsUnderWay = new Uint8Array(shape.cores + shape.banks);
    this.#protocols = protocols;
    context.statistics.add('coherence', this.counters);
  }

  get protocols(): Protocols {
    return this.#protocols;
  }

  homeOf(line: number): number {
    return this.cores + ((line >> this.interleaveBits) & ((1 << this.bankBits) - 1));
  }

  /** Asks a line's home bank to prefetch it. Dropped if the sender has too many hints under way. */
  sendHint(prefetch: Message, source: number): void {
    if (this.hintsUnderWay[source] === Size.HintsPerSender) return;
    this.hintsUnderWay[source]++;
    const hint = this.context.messages.derive(MessageKind.PrefetchHint, prefetch);
    hint.tag = prefetch.tag;
    this.send(hint, source, this.homeOf(prefetch.line), 0);
  }

  releaseHint(hint: Message): void {
    this.hintsUnderWay[hint.source]--;
    this.network.releaseRequest(hint.destination);
    this.context.messages.release(hint);
  }

  send(message: Message, source: number, destination: number, delay: number): void {
    message.source = source;
    message.destination = destination;
    message.network = virtualNetworkOf(message.kind);
    message.bytes = Size.HeaderBytes + (carriesData(message.kind) ? this.context.lineSize : 0);
    this.network.send(message, delay);
  }
}

function virtualNetworkOf(kind: MessageKind): VirtualNetwork {
  if (kind <= MessageKind.PrefetchHint) return VirtualNetwork.Request;
  return kind <= MessageKind.PutAck ? VirtualNetwork.Forward : VirtualNetwork.Response;
}

function carriesData(kind: MessageKind): boolean {
  const isData = kind >= MessageKind.DataShared && kind <= MessageKind.DataModified;
  return isData || kind === MessageKind.PutM || kind === MessageKind.OwnerData;
}
