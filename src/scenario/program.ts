// Generated from proto/fetchline/v1 by `npm run protocol`. Do not edit.

/** Every value is a 64-bit two's-complement integer, held as a signed number. Memory is little-endian. */
export type ScenarioProgram = {
  /** 1. */
  format: number;
  name: string;
  /** The values that it was built with, for the record. */
  parameters: Record<string, string>;
  files: string[];
  /** In order of offset; they never overlap. */
  variables: Variable[];
  /** A routine calls only routines before it in this list, so there is no recursion. */
  routines: Routine[];
  /** Threads are numbered from 0 through the groups in order. No thread begins its routine until all exist. */
  groups: ThreadGroup[];
  phases: string[];
  expectations: Expectation[];
  /** Seeds the threads' random numbers. */
  seed: bigint;
  /** If false, there is no `region` statement, and the region of interest lasts from when all threads have started until all have finished. */
  explicitRegion: boolean;
};

export type Location = {
  /** An index into `files`. */
  file: number;
  /** From 1. */
  line: number;
};

/** `count` elements, `stride` bytes apart. Placement (packed, padded, per thread) is already resolved: the variable starts `offset` bytes into one data area, whose own address is a multiple of 4096. */
export type Variable = {
  name: string;
  location: Location;
  offset: number;
  count: number;
  stride: number;
  /** An element that is not a record has one field, named "". */
  fields: Field[];
  /** Applied in order to memory that starts as zeros. */
  initial: Initializer[];
};

export type Field = {
  name: string;
  /** Within the element. The field is naturally aligned in every element. */
  offset: number;
  /** 1, 2, 4 or 8. */
  bytes: number;
  /** How an expectation reads the field. */
  signed: boolean;
};

/** A value known before the run: `value`, plus the address of `variable` if there is one. */
export type Datum = {
  variable?: number;
  value: bigint;
};

/** Sets one field of a variable's elements. Values are cut to the field's size. */
export type Initializer = {
  field: number;
} & (
  { kind: 'series'; series: Series } | { kind: 'list'; list: DatumList } | { kind: 'cycle'; cycle: Cycle }
);

/** Element i gets start + i * step. */
export type Series = {
  start: Datum;
  step: bigint;
};

/** Element i gets values[i]; further elements are left alone. */
export type DatumList = {
  values: Datum[];
};

/** Element i gets the address of element next[i], and the links form one cycle. Unless `random`, next[i] = (i + 1) % count. If `random`, next starts as the identity, and for i from count - 1 down to 1, next[i] is swapped with next[r % i], r being the next unsigned output of SplitMix64 from state `seed`. */
export type Cycle = {
  random: boolean;
  seed: bigint;
};

/** A function, or the body of a thread group. Reaching the end returns 0. */
export type Routine = {
  name: string;
  location: Location;
  /** The arguments arrive in the first locals. */
  parameters: number;
  /** How many locals there are, parameters included. The others are 0 on entry. */
  locals: number;
  body: Statement[];
};

export type ThreadGroup = {
  name: string;
  location: Location;
  /** At least 1. */
  count: number;
  /** It has no parameters. A thread ends when it returns. */
  routine: number;
  /** Empty, or for each thread of the group the core that it is pinned to. */
  cores: number[];
};

/** Expressions have no effects and never touch memory. */
export type Expression =
  | { kind: 'constant'; constant: bigint }
  | { kind: 'local'; local: number }
  | { kind: 'address'; /** The address of this variable's first element. */ address: number }
  | { kind: 'thread'; thread: ThreadFact }
  | { kind: 'binary'; binary: Binary };

export type ThreadFact = 'index' | 'count' | 'indexInGroup';

export type Binary = {
  operator: Operator;
  left: Expression;
  right: Expression;
};

/** As in RV64IM. Results wrap. Shifts use the low 6 bits of the right side. Division rounds towards zero; x / 0 is -1, x % 0 is x, -2^63 / -1 is -2^63 and its remainder 0. Comparisons give 0 or 1. A final `u` means unsigned; `shr` is logical and `sar` arithmetic. */
export type Operator =
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'divu'
  | 'rem'
  | 'remu'
  | 'and'
  | 'or'
  | 'xor'
  | 'shl'
  | 'shr'
  | 'sar'
  | 'eq'
  | 'ne'
  | 'lt'
  | 'ltu'
  | 'ge'
  | 'geu';

/** A `target` is the local that receives the result, after all operands have been evaluated. A condition holds when it is not 0. */
export type Statement = {
  location: Location;
} & (
  | { kind: 'assign'; assign: Assign }
  | { kind: 'load'; load: Load }
  | { kind: 'store'; store: Store }
  | { kind: 'fence'; fence: Fence }
  | { kind: 'atomic'; atomic: Atomic }
  | { kind: 'compareAndSwap'; compareAndSwap: CompareAndSwap }
  | { kind: 'loadReserved'; loadReserved: Load }
  | { kind: 'storeConditional'; storeConditional: StoreConditional }
  | { kind: 'branch'; branch: Branch }
  | { kind: 'loop'; loop: Loop }
  | { kind: 'jump'; jump: Jump }
  | { kind: 'call'; call: Call }
  | { kind: 'return'; return: Expression }
  | {
      kind: 'delay'; /** Computes for about this many cycles, without touching memory. Nothing if it is 0 or negative. */
      delay: Expression;
    }
  | {
      kind: 'random'; /** The local that gets the thread's next SplitMix64 output. The state starts as seed + entropy + (thread << 32), where entropy is 8 bytes from getrandom and so follows the run's seed. A step, all unsigned: z = state += 0x9e3779b97f4a7c15; z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9; z = (z ^ z >> 27) * 0x94d049bb133111eb; the output is z ^ z >> 31. */
      random: number;
    }
  | {
      kind: 'futexWait'; /** Sleeps if the 4 bytes at the address equal the low half of the value. It may wake for no reason. */
      futexWait: Futex;
    }
  | { kind: 'futexWake'; /** Wakes at most `value` sleepers (1 to 2^31 - 1). */ futexWake: Futex }
  | { kind: 'yield'; /** sched_yield. */ yield: Nothing }
  | { kind: 'mark'; mark: Mark }
  | { kind: 'phase'; /** The thread enters this one of `phases`. */ phase: number }
  | { kind: 'region'; region: RegionEdge }
  | { kind: 'assert'; assert: Assertion }
);

export type Nothing = Record<string, never>;

export type Assign = {
  target: number;
  value: Expression;
};

/** Atomics and LR/SC set their aq and rl bits. A plain load that acquires is followed by `fence r,rw`, and a plain store that releases follows `fence rw,w`; these two take no other order but `relaxed`. */
export type Order = 'relaxed' | 'acquire' | 'release' | 'acquireRelease';

/** A naturally aligned access. Stores keep the value's low bytes. */
export type Access = {
  address: Expression;
  /** 1, 2, 4 or 8; only 4 or 8 for atomics, compare-and-swap and LR/SC. */
  bytes: number;
  /** Whether the value read is sign-extended rather than zero-extended. */
  signed: boolean;
  order: Order;
};

export type Load = {
  target: number;
  access: Access;
};

export type Store = {
  access: Access;
  value: Expression;
};

export type Accesses = 'rw' | 'r' | 'w';

export type Fence = {
  before: Accesses;
  after: Accesses;
};

/** RISC-V's AMOs. At 4 bytes they work on the low half of the operand. */
export type AtomicOperator =
  'amoswap' | 'amoadd' | 'amoand' | 'amoor' | 'amoxor' | 'amomin' | 'amomax' | 'amominu' | 'amomaxu';

/** The target gets the old value. */
export type Atomic = {
  target: number;
  access: Access;
  operator: AtomicOperator;
  value: Expression;
};

/** Stores `value` if memory equals the low bytes of `expected`, and never fails otherwise. The target gets the old value. */
export type CompareAndSwap = {
  target: number;
  access: Access;
  expected: Expression;
  value: Expression;
};

/** The target gets 0 if it stored and 1 if not. It fails without a reservation, and may fail with one. */
export type StoreConditional = {
  target: number;
  access: Access;
  value: Expression;
};

export type Branch = {
  condition: Expression;
  whenTrue: Statement[];
  whenFalse: Statement[];
};

/** Runs `body` and then `step`, for ever. */
export type Loop = {
  body: Statement[];
  step: Statement[];
};

/** Concerns the innermost loop, from its body or its step; `continue` goes to the step and cannot be in it. */
export type Jump = 'break' | 'continue';

export type Call = {
  target: number;
  routine: number;
  arguments: Expression[];
};

export type Futex = {
  address: Expression;
  value: Expression;
};

/** Tells the profiler what the thread is doing with an object, through the hint `slti x0, object, kind`. */
export type Mark = {
  /** 1 to 12, but not 9, which is a phase. */
  kind: number;
  object: Expression;
};

export type RegionEdge = 'begin' | 'end';

/** Unless the condition holds, prints "file:line: text" on standard error and ends the process with status 1. */
export type Assertion = {
  condition: Expression;
  text: string;
};

/** Checked when the run has ended. */
export type Expectation = {
  location: Location;
} & ({ kind: 'memory'; memory: MemoryExpectation } | { kind: 'statistic'; statistic: StatisticExpectation });

/** One field of the elements first to first + count - 1, read as the field's `signed` says, must lie from `min` to `max`, compared as signed numbers. A missing bound is no bound. */
export type MemoryExpectation = {
  variable: number;
  field: number;
  first: number;
  count: number;
  /** Whether that goes for the elements' wrapping sum rather than for each of them. */
  sum: boolean;
  min?: bigint;
  max?: bigint;
};

/** The statistic must lie from `min` to `max`, or with `relative_to` between those multiples of that one. In a name, `*` stands for any characters and the matches are summed. A name that matches nothing fails. */
export type StatisticExpectation = {
  name: string;
  min?: number;
  max?: number;
  relativeTo?: string;
};
