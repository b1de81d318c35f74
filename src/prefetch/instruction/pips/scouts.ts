import { FillLevel, type PrefetchHost } from '../../prefetcher.js';
import type { NodeTable } from './node-table.js';
import type { PipsParameters } from './settings.js';

/** What a prefetch came from: its metadata. */
export const enum Source {
  Graph,
  Window,
  Branch,
}

const enum State {
  Dead,
  Moving,
  /** For the history table, until `readyAt`. */
  Waiting,
  /** Neither table knows its line. Only a new front line or a new node can change that. */
  Parked,
}

const enum Delay {
  Never = 1 << 30,
}

export interface ScoutCounters {
  steps: number;
  sccHits: number;
  lhtHits: number;
  barrierDeaths: number;
  queueDeaths: number;
  ageDeaths: number;
  graphRequests: number;
  windowRequests: number;
}

/** The scouts, which walk the graph from the front line. */
export class Scouts {
  /** The line that fetch read last. A fraction until there is one. */
  front = -0.5;
  private readonly lines: Float64Array;
  private readonly states: Uint8Array;
  private readonly steps: Uint16Array;
  private readonly readyAt: Float64Array;
  private readonly draws: boolean;
  private readonly asksOnMove: boolean;
  private readonly reusesDead: boolean;
  private turn = 0;

  constructor(
    private readonly parameters: PipsParameters,
    private readonly host: PrefetchHost,
    private readonly lht: NodeTable,
    private readonly scc: NodeTable,
    private readonly counters: ScoutCounters,
  ) {
    this.lines = new Float64Array(parameters.scouts);
    this.states = new Uint8Array(parameters.scouts);
    this.steps = new Uint16Array(parameters.scouts);
    this.readyAt = new Float64Array(parameters.scouts);
    this.draws = parameters.selection === 'random';
    this.asksOnMove = parameters.prefetch === 'on-move';
    this.reusesDead = parameters.restart === 'dead-first';
  }

  /** Takes one scout off its path, and starts it at `line`. */
  send(line: number): void {
    const { states } = this;
    let scout = this.reusesDead ? 0 : states.length;
    while (scout < states.length && states[scout] !== State.Dead) scout++;
    if (scout === states.length) {
      scout = this.turn;
      this.turn = (scout + 1) % states.length;
    }
    this.lines[scout] = line;
    this.steps[scout] = 0;
    states[scout] = State.Moving;
  }

  /** Has the parked scouts look again. False if there are none. */
  unpark(): boolean {
    const { states } = this;
    let any = false;
    for (let scout = 0; scout < states.length; scout++) {
      if (states[scout] !== State.Parked) continue;
      states[scout] = State.Moving;
      any = true;
    }
    return any;
  }

  killAll(): void {
    const { states } = this;
    for (let scout = 0; scout < states.length; scout++) {
      if (states[scout] !== State.Dead) this.counters.queueDeaths++;
      states[scout] = State.Dead;
    }
  }

  /** One cycle. Returns the cycles until a scout can move again, or 0 if none can by itself. */
  advance(): number {
    let delay: number = Delay.Never;
    for (let scout = 0; scout < this.states.length; scout++) {
      if (this.states[scout] !== State.Parked) delay = Math.min(delay, this.step(scout));
    }
    return delay === Delay.Never ? 0 : delay;
  }

  /** Returns the cycles until this scout's next step could matter. */
  private step(scout: number): number {
    const { lines, states, scc, counters } = this;
    if (states[scout] === State.Waiting && this.readyAt[scout] > this.host.cycle)
      return (this.readyAt[scout] - this.host.cycle) | 0;
    if (states[scout] === State.Dead) {
      lines[scout] = this.front;
      this.steps[scout] = 0;
    }
    const node = scc.find(lines[scout] | 0);
    if (node < 0) return this.readHistory(scout);
    scc.touch(node);
    if (this.follow(scout, node)) counters.sccHits++;
    // A barrier at the front line would kill the next scout in just the same way.
    else if (lines[scout] === this.front) return Delay.Never;
    else counters.barrierDeaths++;
    return 1;
  }

  private readHistory(scout: number): number {
    const { lines, states, host, lht } = this;
    const { lhtLatency, window } = this.parameters;
    if (lhtLatency > 0 && states[scout] !== State.Waiting) {
      states[scout] = State.Waiting;
      this.readyAt[scout] = host.cycle + lhtLatency;
      return lhtLatency;
    }
    const known = lht.find(lines[scout] | 0);
    if (known >= 0) {
      const node = this.scc.copy(lines[scout] | 0, lht, known);
      if (!this.asksOnMove) this.askForSuccessors(scout, node);
      if (this.follow(scout, node)) this.counters.lhtHits++;
      return 1;
    }
    if (lines[scout] < this.front || lines[scout] >= this.front + window) {
      states[scout] = State.Parked;
      return Delay.Never;
    }
    this.move(scout, 1);
    this.counters.windowRequests++;
    host.prefetch(lines[scout], FillLevel.Here, Source.Window);
    return 1;
  }

  /** Moves a scout along an edge of its node in the scouting cache. False if it dies for want of one. */
  private follow(scout: number, node: number): boolean {
    const { scc } = this;
    const offset = this.draws ? scc.draw(node, this.host.random) : scc.takeGreatest(node);
    if (offset === 0) {
      this.states[scout] = State.Dead;
      return false;
    }
    this.move(scout, offset);
    if (this.asksOnMove && scc.find(this.lines[scout] | 0) < 0) this.ask(scout, 0);
    return true;
  }

  private move(scout: number, offset: number): void {
    const { maxSteps } = this.parameters;
    const isSpent = maxSteps > 0 && ++this.steps[scout] === maxSteps;
    this.lines[scout] += offset;
    this.states[scout] = isSpent ? State.Dead : State.Moving;
    this.counters.steps++;
    if (isSpent) this.counters.ageDeaths++;
  }

  private askForSuccessors(scout: number, node: number): void {
    const { degree, offsets, counts } = this.scc;
    for (let edge = (node + 1) * degree - 1; edge >= node * degree; edge--) {
      if (counts[edge] > 0) this.ask(scout, offsets[edge]);
    }
  }

  private ask(scout: number, offset: number): void {
    this.counters.graphRequests++;
    this.host.prefetch(this.lines[scout] + offset, FillLevel.Here, Source.Graph);
  }
}
