/** By rising confidence. From `LC1` on an engine is active. */
export const enum State {
  NQD,
  SP,
  SPD,
  LC1,
  HC1,
  HC2,
  HC4,
  HC6,
}

interface Row {
  /** Prefetches that may lie ahead of the program. */
  limit: number;
  strideHit: State;
  strideMiss: State;
  windowHit: State;
}

/** A stride hit is a cache miss: it confirms a stream that is being detected, but an active one lags. */
const STATES: Readonly<Record<State, Row>> = {
  [State.NQD]: { limit: 0, strideHit: State.SP, strideMiss: State.NQD, windowHit: State.NQD },
  [State.SP]: { limit: 0, strideHit: State.SPD, strideMiss: State.SP, windowHit: State.SP },
  [State.SPD]: { limit: 0, strideHit: State.LC1, strideMiss: State.SP, windowHit: State.SPD },
  [State.LC1]: { limit: 1, strideHit: State.LC1, strideMiss: State.SPD, windowHit: State.HC1 },
  [State.HC1]: { limit: 1, strideHit: State.LC1, strideMiss: State.LC1, windowHit: State.HC2 },
  [State.HC2]: { limit: 2, strideHit: State.HC1, strideMiss: State.LC1, windowHit: State.HC4 },
  [State.HC4]: { limit: 4, strideHit: State.HC2, strideMiss: State.LC1, windowHit: State.HC6 },
  [State.HC6]: { limit: 6, strideHit: State.HC4, strideMiss: State.LC1, windowHit: State.HC6 },
};

/** A prefetch engine: the state machine that follows one stream. Addresses are virtual. */
export class Engine {
  state = State.SP;
  // Fractions make V8 lay these fields out as doubles from the start.
  prefetchAddress = 0.5;
  prefetchStride = 0.5;
  private programAddress = 0.5;
  private programStride = 0.5;
  private lastAddress = 0.5;

  constructor(private readonly lineSize: number) {}

  start(address: number): void {
    this.state = State.SP;
    this.programAddress = this.lastAddress = address;
    this.programStride = this.prefetchStride = this.lineSize;
  }

  /** A hit, or a load that joined a request in flight. Returns whether it fell in the window. */
  hit(address: number): boolean {
    const isInWindow = this.state >= State.LC1 && this.windowHolds(address);
    this.lastAddress = address;
    if (!isInWindow) return false;
    this.programAddress = address;
    this.state = STATES[this.state].windowHit;
    return true;
  }

  /** Returns whether the miss kept to the program stride. */
  miss(address: number): boolean {
    const stride = address - this.programAddress;
    this.programAddress = this.lastAddress = address;
    const repeats = stride === this.programStride;
    if (repeats) {
      this.prefetchStride = Math.sign(stride) * Math.max(Math.abs(stride), this.lineSize);
      this.state = STATES[this.state].strideHit;
    } else if (stride !== 0) {
      this.programStride = stride;
      this.state = STATES[this.state].strideMiss;
    }
    this.prefetchAddress = address + this.prefetchStride;
    return repeats;
  }

  /** How many more prefetches the state allows, after a miss or a hit in the window. */
  allowance(): number {
    const { limit } = STATES[this.state];
    if (limit === 0) return 0;
    const edge =
      this.lineOf(this.lastAddress) * this.lineSize + (this.prefetchStride > 0 ? this.lineSize - 1 : 0);
    const ahead = Math.ceil((this.prefetchAddress - edge) / this.prefetchStride) - 1;
    return limit - Math.max(0, ahead);
  }

  /** The window holds the lines after the last one accessed, up to the newest one prefetched. */
  private windowHolds(address: number): boolean {
    const line = this.lineOf(address);
    const tail = this.lineOf(this.lastAddress);
    const head = this.lineOf(this.prefetchAddress - this.prefetchStride);
    return this.prefetchStride > 0 ? tail < line && line <= head : head <= line && line < tail;
  }

  private lineOf(address: number): number {
    return Math.floor(address / this.lineSize);
  }
}
