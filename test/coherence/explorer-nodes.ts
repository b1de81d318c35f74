import { CacheController } from '../../src/coherence/cache-controller.js';
import { CacheState } from '../../src/coherence/cache-protocol.js';
import { DirectoryState } from '../../src/coherence/directory-protocol.js';
import { Directory } from '../../src/coherence/directory.js';
import { Fabric, type Protocols } from '../../src/coherence/fabric.js';
import { rowsOf, STALL } from '../../src/coherence/transition-table.js';
import { LineState } from '../../src/ports/cache.js';
import { Context } from '../../src/ports/context.js';
import { Message, MessageKind } from '../../src/ports/message.js';

/** The real controllers, each alone on a bench, as the finite automata that the explorer puts together. */

const LINE = 0;

/** A write makes all other data stale, so one bit stands for a version. */
export const [STALE, LATEST] = [0, 1];

/** A message, reduced to the fields that its kind carries. */
export interface Packet {
  kind: MessageKind;
  destination: number;
  /** The cache that a message to the directory is from, or that a forward is to be answered to. */
  other: number;
  acks: number;
  version: number;
}

export type Input = Packet | 'load' | 'store' | 'write' | 'evict' | 'recall' | 'outdate';

const WITH_DATA = [
  MessageKind.PutM,
  MessageKind.DataShared,
  MessageKind.DataExclusive,
  MessageKind.DataModified,
  MessageKind.OwnerData,
];

/** In the `acks` of a GetS: it is a prefetch, which memory will drop if the bank has to supply it. */
export const DOOMED = 1;

/** The endpoint of a message's unused `other`. */
export const NOBODY = -1;

/** A fabric whose network only collects what is sent. The directory's endpoint follows the caches'. */
function collectingFabric(caches: number, protocols: Protocols, sent: Packet[]) {
  const send = ({ kind, source, destination, requester, acks, version }: Message) => {
    const isForward = kind >= MessageKind.Inv && kind <= MessageKind.Recall;
    sent.push({
      kind,
      destination,
      other: destination === caches ? source : isForward ? requester : NOBODY,
      acks: kind >= MessageKind.DataShared && kind <= MessageKind.Grant ? acks : 0,
      version: WITH_DATA.includes(kind) ? version : STALE,
    });
  };
  const network = { attach: () => 0, send, releaseRequest() {} };
  const shape = { cores: caches, banks: 1, interleave: 1 };
  return new Fabric(new Context({ check: true }), network, shape, protocols);
}

function messageOf({ kind, other = NOBODY, acks = 0, version = STALE }: Partial<Packet>) {
  return Object.assign(new Message(), { kind, line: LINE, source: other, requester: other, acks, version });
}

/** A controller as cache 0, over one copy of the line. */
export class CacheBench {
  readonly sent: Packet[] = [];
  readonly controller: CacheController;
  private copy = LineState.Invalid;
  private version = STALE;
  private awaitsRead = false;
  private awaitsWrite = false;

  constructor(caches: number, protocols: Protocols) {
    const fabric = collectingFabric(caches, protocols, this.sent);
    this.controller = new CacheController(fabric, 0, { writeBackBuffers: 1 }, 0);
    this.controller.addCache({
      port: fabric.context.bus.addPort('copy', (reply) => this.receive(reply)),
      stateOf: () => this.copy,
      versionOf: () => this.version,
      invalidate: () => this.keep(LineState.Invalid, STALE),
      downgrade: (_, version) => this.copy !== LineState.Invalid && this.keep(LineState.Shared, version),
      inherit: () => false,
    });
  }

  get table() {
    return this.controller.table;
  }

  view() {
    const { copy, version, awaitsRead, awaitsWrite, transaction } = this;
    const pending = transaction && [CacheState[transaction.state], transaction.acks, transaction.version];
    return { copy, version, awaitsRead, awaitsWrite, pending };
  }

  apply(input: Input) {
    const { controller, copy, version, transaction } = this;
    if (input === 'load' || input === 'store') this.request(input === 'store');
    else if (input === 'write') {
      controller.checkHit(LINE, true);
      this.keep(LineState.Modified, LATEST);
    } else if (input === 'evict') {
      this.keep(LineState.Invalid, STALE);
      controller.copyLeft(LINE, copy, version);
    } else if (input === 'outdate') {
      this.version = STALE;
      if (transaction) transaction.version = STALE;
    } else controller.port.deliver(messageOf(input as Packet));
  }

  private get transaction() {
    return this.controller['transactions'].find(LINE);
  }

  private request(writes: boolean) {
    const request = messageOf({ kind: writes ? MessageKind.ReadForWrite : MessageKind.Read, other: 0 });
    this[writes ? 'awaitsWrite' : 'awaitsRead'] = true;
    this.controller.request(Object.assign(request, { tag: Number(writes) }), 0);
  }

  private receive({ kind, state, version, tag: writes }: Message) {
    if (kind === MessageKind.Dropped) return void (this.awaitsRead = false);
    if (writes && state < LineState.Exclusive) throw new Error('a store is given a read-only line');
    this[writes ? 'awaitsWrite' : 'awaitsRead'] = false;
    this.keep(Math.max(this.copy, state), version);
  }

  private keep(copy: LineState, version: number) {
    this.copy = copy;
    this.version = version;
  }
}

/** A directory slice, over one version that stands for the LLC and memory together. */
export class DirectoryBench {
  readonly sent: Packet[] = [];
  private readonly directory: Directory;
  private version = LATEST;
  private drops = false;

  constructor(
    private readonly caches: number,
    protocols: Protocols,
  ) {
    const fabric = collectingFabric(caches, protocols, this.sent);
    this.directory = new Directory(fabric, caches, {
      latency: 0,
      canSupply: () => true,
      contains: () => false,
      bypassed() {},
      promote() {},
      supply: (reply) =>
        this.drops
          ? fabric.send(Object.assign(reply, { kind: MessageKind.Dropped }), reply.destination, caches, 0)
          : fabric.send(Object.assign(reply, { version: this.version }), caches, reply.destination, 0),
      writeToLlc: ({ version }) => void (this.version = version),
      writeToMemory: (_, version) => void (this.version = version),
    });
  }

  get table() {
    return this.directory.table;
  }

  view() {
    const { version } = this;
    if (!this.directory.tracks(LINE)) return { state: 'I', acks: 0, version, owner: NOBODY, sharers: 0 };
    const store = this.directory['store'];
    const entry = store.open(LINE);
    const [state, acks] = [DirectoryState[store.state(entry)], store.acks(entry)];
    return { state, acks, version, owner: store.owner(entry), sharers: store.sharers(entry, 0) };
  }

  apply(input: Input) {
    this.drops = typeof input !== 'string' && input.acks === DOOMED;
    if (input === 'outdate') this.version = STALE;
    else if (input !== 'recall') this.directory.receive(messageOf(input as Packet));
    else this.directory.receive(messageOf({ kind: MessageKind.Recall, other: this.caches }));
  }
}

export interface Node<View> {
  readonly id: number;
  readonly view: View;
  /** Inputs that bring a new bench to this state. */
  readonly history: Input[];
  readonly steps: Map<Input, { next: Node<View>; sent: Packet[] } | null>;
}

/** Learns a bench's states and steps by running it, once for each pair of state and input. */
export class Automaton<Bench extends CacheBench | DirectoryBench, View = ReturnType<Bench['view']>> {
  readonly start: Node<View>;
  private readonly nodes = new Map<string, Node<View>>();
  private unmet;

  constructor(
    private readonly newBench: () => Bench,
    private readonly protocol,
  ) {
    this.unmet = rowsOf(protocol);
    this.start = this.nodeOf(newBench(), []);
  }

  get unmetRows(): string[] {
    const { name, states, events } = this.protocol;
    return this.unmet.map(({ state, event }) => `${name}: ${states[state]} ${events[event]}`);
  }

  /** Null if the input is stalled. No history holds such an input. */
  step(node: Node<View>, input: Input) {
    let step = node.steps.get(input);
    if (step !== undefined) return step;
    const bench = this.newBench();
    for (const earlier of node.history) bench.apply(earlier);
    const sentBefore = bench.sent.length;
    bench.apply(input);
    const isMet = ({ state, event }) => bench.table.hasMet(state as never, event as never);
    this.unmet = this.unmet.filter((row) => !isMet(row));
    step = rowsOf(this.protocol).some((row) => row.rule === STALL && isMet(row))
      ? null
      : { next: this.nodeOf(bench, [...node.history, input]), sent: bench.sent.slice(sentBefore) };
    node.steps.set(input, step);
    return step;
  }

  private nodeOf(bench: Bench, history: Input[]) {
    const view = bench.view() as View;
    const key = JSON.stringify(view);
    if (!this.nodes.has(key)) this.nodes.set(key, { id: this.nodes.size, view, history, steps: new Map() });
    return this.nodes.get(key)!;
  }
}
