import { ByteWriter } from '../../riscv/elf-writer-bytes.js';
import { threadCount } from '../program-values.js';
import type { Location, ScenarioProgram } from '../program.js';
import { CODE_ADDRESS } from './conventions.js';
import type { Latencies } from './delay.js';

/** The end of the code holds the runtime and, before it, the threads' own routines. */
const WARM_CODE_BYTES = 16384;

/** Words that threads write lie this far apart, so that no two share a line. */
export const SPACING = 256;

/** Offsets from the start of the runtime's data. */
export const enum RuntimeField {
  /** What getrandom gave: 8 bytes for the threads' generators, then 8 for their start delays. */
  Entropy = 0,
  /** The first address of the code that threads read before they start, and the one after its last. */
  WarmCode = 16,
  /** The cores that the process may use: 128 bytes. */
  Cores = 128,
  Arrived = SPACING,
  /** A futex: 1 once all threads have arrived. */
  Go = 2 * SPACING,
  StartCycle = 2 * SPACING + 8,
  Failed = 3 * SPACING,
  /** The counters of the tree in which threads finish. There are fewer than threads. */
  Finished = 4 * SPACING,
}

/** A row of the table of threads. */
export const enum ThreadField {
  /** The bit of the core that it is pinned to, or 0. */
  Core = 0,
  IndexInGroup = 8,
  Routine = 16,
  RowShift = 5,
}

/** The runtime's pages: the fields above, the table of threads, and the texts of messages. */
export class RuntimeData {
  readonly threadTable: number;
  private readonly firstMessage: number;
  private readonly texts = new ByteWriter();
  private readonly messages = new Map<string, { address: number; length: number }>();

  constructor(
    private readonly program: ScenarioProgram,
    readonly address: number,
    readonly latencies: Latencies,
  ) {
    const threads = threadCount(program);
    this.threadTable = address + RuntimeField.Finished + threads * SPACING;
    this.firstMessage = this.threadTable + (threads << ThreadField.RowShift);
  }

  get end(): number {
    return this.firstMessage + this.texts.length;
  }

  /** Stores the line `file:line: text`. */
  message(text: string, { file, line }: Location): { address: number; length: number } {
    const whole = `${this.program.files[file]}:${line}: ${text}\n`;
    let message = this.messages.get(whole);
    if (message === undefined) {
      const bytes = new TextEncoder().encode(whole);
      this.messages.set(whole, (message = { address: this.end, length: bytes.length }));
      this.texts.bytes(bytes);
    }
    return message;
  }

  bytes(addressOfRoutine: (routine: number) => number, endOfCode: number): Uint8Array {
    const data = new ByteWriter().bytes(new Uint8Array(RuntimeField.WarmCode));
    data.u64(Math.max(CODE_ADDRESS, endOfCode - WARM_CODE_BYTES), endOfCode);
    data.bytes(new Uint8Array(this.threadTable - this.address - data.length));
    for (const { count, cores, routine } of this.program.groups) {
      for (let index = 0; index < count; index++) {
        data.u64(index < cores.length ? 2 ** cores[index] : 0, index, addressOfRoutine(routine), 0);
      }
    }
    return data.bytes(this.texts.finish()).finish();
  }
}
