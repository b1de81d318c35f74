import { InvariantError } from '../kernel/errors.js';
import { Ring, type InstructionRing } from '../ports/instruction-ring.js';
import { joinWords, type DataPath } from './data-path.js';
import { GuestFault, hex } from './guest-fault.js';
import { Atomic, field } from './instruction.js';
import { Word } from './registers.js';

const sizeOf = (encoding: number): number => 1 << field(encoding, 14, 12);

/** An atomic instruction that has just been executed. */
export interface AtomicAccess {
  kind: Atomic;
  address: number;
  size: number;
  /** The low word that it found in memory. */
  before: number;
  /** Its destination register; 0 if it drops the result. */
  result: number;
  /** Of a store-conditional. */
  failed: boolean;
}

/** Executes the A extension, and holds the reservation. */
export class AtomicUnit {
  /** -1 for none. */
  reservedAddress = -1;
  readonly latest: AtomicAccess = {
    kind: Atomic.Add,
    address: 0,
    size: 0,
    before: 0,
    result: 0,
    failed: false,
  };
  private reservedSize = 0;
  private reservedLow = 0;
  private reservedHigh = 0;

  constructor(
    private readonly words: Int32Array,
    private readonly data: DataPath,
  ) {}

  /** Checks the address first, so that the caches never see a wild one. */
  recordAddress(encoding: number, ring: InstructionRing): void {
    const base = this.checkedBase(encoding);
    ring.loadAddress[ring.loadTail & Ring.AccessMask] = joinWords(this.words[base], this.words[base + 1]);
    ring.loadTail = (ring.loadTail + 1) | 0;
  }

  execute(encoding: number): void {
    const { words, data } = this;
    if (!data.buffer.isEmpty) throw new InvariantError('an atomic cannot pass buffered stores');
    const base = this.checkedBase(encoding);
    const low = words[base];
    const high = words[base + 1];
    const size = sizeOf(encoding);
    const view = data.gather(low, high, size);
    let oldLow = view.getInt32(low & 7, true);
    let oldHigh = size === 8 ? view.getInt32(4, true) : oldLow >> 31;
    const source = 2 * field(encoding, 24, 20);
    const newLow = words[source];
    const newHigh = size === 8 ? words[source + 1] : newLow >> 31;

    const kind = encoding >>> 27;
    const { latest } = this;
    latest.kind = kind;
    latest.address = joinWords(low, high);
    latest.size = size;
    latest.before = oldLow;
    latest.result = field(encoding, 11, 7);
    if (kind === Atomic.LoadReserved) {
      this.reservedAddress = joinWords(low, high);
      this.reservedSize = size;
      this.reservedLow = oldLow;
      this.reservedHigh = oldHigh;
    } else if (kind === Atomic.StoreConditional) {
      // Comparing values catches other harts' stores where no coherence protocol runs to report them.
      const isReserved = this.reservedAddress === joinWords(low, high) && this.reservedSize === size;
      const succeeds = isReserved && oldLow === this.reservedLow && oldHigh === this.reservedHigh;
      this.reservedAddress = -1;
      if (succeeds) data.store(low, high, size, newLow, newHigh);
      latest.failed = !succeeds;
      oldLow = succeeds ? 0 : 1;
      oldHigh = 0;
    } else if (kind === Atomic.Add) {
      const sum = (oldLow + newLow) | 0;
      data.store(low, high, size, sum, (oldHigh + newHigh + (sum >>> 0 < oldLow >>> 0 ? 1 : 0)) | 0);
    } else if (kind < Atomic.Min) {
      data.store(low, high, size, combine(kind, oldLow, newLow), combine(kind, oldHigh, newHigh));
    } else {
      const isHighLess = kind >= Atomic.MinUnsigned ? newHigh >>> 0 < oldHigh >>> 0 : newHigh < oldHigh;
      const isLess = newHigh === oldHigh ? newLow >>> 0 < oldLow >>> 0 : isHighLess;
      const wantsLess = kind === Atomic.Min || kind === Atomic.MinUnsigned;
      if (isLess === wantsLess) data.store(low, high, size, newLow, newHigh);
    }

    const destination = 2 * latest.result || Word.Sink;
    words[destination] = oldLow;
    words[destination + 1] = oldHigh;
  }

  /** The first word of the address register, once its address is known to allow the access. */
  private checkedBase(encoding: number): number {
    const base = 2 * field(encoding, 19, 15);
    const low = this.words[base];
    const high = this.words[base + 1];
    if ((low & (sizeOf(encoding) - 1)) !== 0) {
      const address = joinWords(low, high);
      throw new GuestFault(
        'misaligned-atomic',
        address,
        `atomic access to misaligned address ${hex(address)}`,
      );
    }
    if (encoding >>> 27 === Atomic.LoadReserved) this.data.gather(low, high, 1);
    else this.data.requireWritable(low, high);
    return base;
  }
}

function combine(kind: number, old: number, operand: number): number {
  if (kind === Atomic.Swap) return operand;
  if (kind === Atomic.Xor) return old ^ operand;
  return kind === Atomic.Or ? old | operand : old & operand;
}
