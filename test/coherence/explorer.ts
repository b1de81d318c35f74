import type { Protocols } from '../../src/coherence/fabric.js';
import { LineState } from '../../src/ports/cache.js';
import { MessageKind } from '../../src/ports/message.js';
import { KIND_NAMES } from '../../src/run/live/events/message-words.js';
import {
  Automaton,
  CacheBench,
  DirectoryBench,
  DOOMED,
  LATEST,
  NOBODY,
  STALE,
  type Input,
  type Node,
  type Packet,
} from './explorer-nodes.js';

/** A broken table can have infinitely many. */
const MAX_STATES = 2_000_000;

interface State {
  caches: Node<ReturnType<CacheBench['view']>>[];
  home: Node<ReturnType<DirectoryBench['view']>>;
  /** In no order. A stalled message stays here, so every order of retrying is covered. */
  network: Packet[];
  parent: State | null;
  /** What led here from the parent. */
  endpoint: number;
  input: Input | null;
}

/**
 * Visits every state that some caches and the directory can reach on one line, breadth first. Throws, with a
 * shortest trace, at an impossible pair, two writers, stale data, or a state that cannot come to rest.
 */
export function explore(protocols: Protocols, caches: number, { symmetry = true } = {}) {
  const system = new System(protocols, caches);
  const keyOf = (state: State) => encode(state, symmetry);
  const states = [system.start];
  const indices = new Map([[keyOf(system.start), 0]]);
  /** For each state, those that reach it by delivering one message. */
  const deliveredFrom: number[][] = [[]];

  for (let index = 0; index < states.length; index++) {
    const state = states[index];
    let delivers = false;
    for (const [endpoint, input] of system.moves(state)) {
      const next = system.move(state, endpoint, input);
      if (next === null) continue;
      const key = keyOf(next);
      let found = indices.get(key);
      if (found === undefined) {
        checkCopies(next);
        if (states.length === MAX_STATES) fail(next, 'too many states');
        indices.set(key, (found = states.push(next) - 1));
        deliveredFrom.push([]);
      }
      if (typeof input === 'string') continue;
      delivers = true;
      deliveredFrom[found].push(index);
    }
    if (!delivers && !isQuiescent(state)) fail(state, 'deadlock');
  }

  // No new request may be needed to finish the ones under way.
  const settles = new Set(states.flatMap((state, index) => (isQuiescent(state) ? [index] : [])));
  for (const index of settles) for (const earlier of deliveredFrom[index]) settles.add(earlier);
  if (settles.size < states.length)
    fail(
      states.find((_, index) => !settles.has(index))!,
      'livelock',
    );
  return { states: states.length, unmetRows: system.unmetRows };
}

class System {
  readonly start: State;
  private readonly cache: Automaton<CacheBench>;
  private readonly directory: Automaton<DirectoryBench>;
  /** Equal packets are one object, by which the automata remember their steps. */
  private readonly packets = new Map<number, Packet>();

  constructor(
    protocols: Protocols,
    private readonly home: number,
  ) {
    this.cache = new Automaton(() => new CacheBench(home, protocols), protocols.cache);
    this.directory = new Automaton(() => new DirectoryBench(home, protocols), protocols.directory);
    const caches = new Array(home).fill(this.cache.start);
    this.start = { caches, home: this.directory.start, network: [], parent: null, endpoint: 0, input: null };
  }

  get unmetRows() {
    return [...this.cache.unmetRows, ...this.directory.unmetRows];
  }

  moves({ caches, network }: State) {
    const moves = network.map((packet): [number, Input] => [packet.destination, packet]);
    for (const packet of network) {
      if (packet.kind === MessageKind.GetS) moves.push([this.home, this.intern({ ...packet, acks: DOOMED })]);
    }
    moves.push([this.home, 'recall']);
    caches.forEach(({ view }, cache) => {
      // A core's two L1s may each read, but its stores to a line merge in one MSHR.
      moves.push([cache, 'load']);
      if (!view.awaitsWrite) moves.push([cache, 'store']);
      if (view.copy >= LineState.Exclusive) moves.push([cache, 'write']);
      if (view.copy >= LineState.Shared) moves.push([cache, 'evict']);
    });
    return moves;
  }

  move(parent: State, endpoint: number, input: Input) {
    const { home } = this;
    const state: State = { ...parent, parent, endpoint, input };
    if (input === 'write') this.outdate(state);
    let step;
    try {
      step =
        endpoint === home
          ? this.directory.step(state.home, input)
          : this.cache.step(state.caches[endpoint], input);
    } catch (error) {
      fail(state, (error as Error).message);
    }
    if (step === null) return null;
    if (endpoint === home) state.home = step.next;
    else state.caches = state.caches.with(endpoint, step.next);
    state.network = state.network.slice();
    if (typeof input !== 'string') {
      const delivered = input.kind === MessageKind.GetS ? this.intern({ ...input, acks: 0 }) : input;
      state.network.splice(state.network.indexOf(delivered), 1);
    }
    for (const packet of step.sent) {
      // Every cache is cache 0 on its bench.
      const isFromCache = endpoint !== home && packet.destination === home;
      state.network.push(this.intern(isFromCache ? { ...packet, other: endpoint } : packet));
    }
    return state;
  }

  private outdate(state: State) {
    state.caches = state.caches.map((node) => this.cache.step(node, 'outdate')?.next ?? node);
    state.home = this.directory.step(state.home, 'outdate')?.next ?? state.home;
    state.network = state.network.map((packet) => this.intern({ ...packet, version: STALE }));
  }

  private intern(packet: Packet) {
    const key = (contentsOf(packet) << 8) | (packet.destination << 4) | (packet.other - NOBODY);
    if (!this.packets.has(key)) this.packets.set(key, packet);
    return this.packets.get(key)!;
  }
}

function contentsOf({ kind, acks, version }: Packet) {
  return (kind << 4) | (acks << 1) | version;
}

/** The whole state as text. With `symmetry`, caches are numbered in the order of what concerns them. */
function encode({ caches, home: { view }, network }: State, symmetry: boolean) {
  const home = caches.length;
  const parts = caches.map(({ id }, cache) => {
    const codes: number[] = [];
    for (const packet of network) {
      if (packet.destination === cache) codes.push(3 * contentsOf(packet) + Number(packet.other === home));
      if (packet.other === cache) codes.push(3 * contentsOf(packet) + 2);
    }
    const role = 2 * Number(view.owner === cache) + ((view.sharers >> cache) & 1);
    return String.fromCharCode(id, role, codes.length, ...codes.sort((a, b) => a - b));
  });
  const order = parts.map((_, cache) => cache);
  if (symmetry) order.sort((a, b) => (parts[a] < parts[b] ? -1 : Number(parts[a] > parts[b])));
  // The parts do not say which cache a forward names.
  const links = network
    .filter(({ destination, other }) => destination !== home && other !== NOBODY)
    .map(
      (packet) =>
        (packet.kind << 8) | (order.indexOf(packet.destination) << 4) | (order.indexOf(packet.other) + 1),
    )
    .sort((a, b) => a - b);
  return [view.state, view.acks, view.version, ...order.map((cache) => parts[cache]), ...links].join();
}

/** Any copy can be read at any time, so each must always be the latest. */
function checkCopies(state: State) {
  const copies = state.caches.map(({ view }) => view).filter(({ copy }) => copy !== LineState.Invalid);
  if (copies.length > 1 && copies.some(({ copy }) => copy > LineState.Shared))
    fail(state, 'a writer is not alone');
  if (copies.some(({ version }) => version !== LATEST)) fail(state, 'a copy is stale');
}

function isQuiescent({ caches, home, network }: State) {
  const isIdle = ({ view }) => view.pending === null && !view.awaitsRead && !view.awaitsWrite;
  return network.length === 0 && !home.view.state.includes('_') && caches.every(isIdle);
}

function fail(last: State, what: string): never {
  const trace: string[] = [];
  for (let state = last; state.parent !== null; state = state.parent) {
    const { endpoint, input, caches } = state;
    const who = endpoint === caches.length ? 'directory' : `cache ${endpoint}`;
    trace.unshift(`${who}: ${typeof input === 'string' ? input : KIND_NAMES[input!.kind]}`);
  }
  throw new Error(`${what}, after\n${trace.join('\n')}`);
}
