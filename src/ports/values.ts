export const enum AtomicKind {
  None,
  LoadReserved,
  StoreConditional,
  Swap,
  /** Any other read-modify-write. */
  Other,
}

/** Tells how far a core has come with the instructions in its ring. */
export interface Progress {
  /** Whether the unretired instruction at a ring cursor has its result by now. */
  hasExecuted(cursor: number): boolean;
}

/** The values behind a program's instructions. The arrays go by ring slot. */
export interface ValueLog {
  /** Of a load, store or atomic. */
  readonly addresses: Float64Array;
  readonly baseValues: Float64Array;
  readonly atomicKinds: Uint8Array;
  /** Once it has been performed: the low word that an atomic found, or for a store-conditional 0 on success. */
  readonly atomicResults: Int32Array;
  /** Whether another thread has taken the core since the last call. */
  takeThreadChange(): boolean;
  /** An integer register as its youngest writer that has executed left it. Rounded beyond 2^53. */
  register(index: number, progress: Progress): number;
}
