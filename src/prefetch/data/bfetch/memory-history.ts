import type { ExecutedEvent, PrefetchHost } from '../../prefetcher.js';
import { BlockSamples, Register } from './block-samples.js';
import { BlockTags } from './branch-trace-cache.js';
import { loadHash } from './load-filter.js';
import type { BFetchParameters } from './settings.js';

export const enum BlockTag {
  Bits = 30,
}

/** For each block, how the addresses of its loads follow from registers. It learns at commit. */
export class MemoryHistory {
  // By slot. Those of an entry lie together and fill from the first.
  readonly registers: Int8Array;
  /** NaN while it does not fit its field. */
  readonly offsets: Float64Array;
  readonly loopDeltas: Float64Array;
  /** Bit k stands for the line k + 1 below, or above, the slot's own. */
  readonly linesBelow: Int32Array;
  readonly linesAbove: Int32Array;
  readonly loadHashes: Uint16Array;
  private readonly addresses: Float64Array;

  private readonly tags: BlockTags;
  private readonly samples: BlockSamples;
  private readonly offsetLimit: number;

  // Of the block that is committing.
  private key = 0;
  private slotsTaken = 0;
  /** A bit for each register that has a slot and has not been written since; and which slot that is. */
  private shared = 0;
  private readonly slotOfRegister = new Int32Array(32);

  constructor(
    private readonly parameters: BFetchParameters,
    private readonly host: PrefetchHost,
  ) {
    const { historyEntries, slots, sampledBranches, offsetBits } = parameters;
    const size = historyEntries * slots;
    this.registers = new Int8Array(size).fill(Register.None);
    this.offsets = new Float64Array(size);
    this.loopDeltas = new Float64Array(size);
    this.linesBelow = new Int32Array(size);
    this.linesAbove = new Int32Array(size);
    this.loadHashes = new Uint16Array(size);
    this.addresses = new Float64Array(size);
    this.tags = new BlockTags(historyEntries, BlockTag.Bits);
    this.samples = new BlockSamples(host, sampledBranches, slots);
    this.offsetLimit = 2 ** (offsetBits - 1);
  }

  /** The entry of a block, or -1. */
  find(key: number): number {
    return this.tags.find(key);
  }

  decoded(sequence: number, key: number): void {
    const entry = this.tags.find(key);
    if (entry >= 0) this.samples.take(sequence, key, this.registers, entry * this.parameters.slots);
  }

  enterBlock(sequence: number, key: number): void {
    this.key = key;
    this.slotsTaken = this.shared = 0;
    this.samples.enterBlock(sequence, key);
  }

  written(register: number): void {
    if (register < 32) this.shared &= ~(1 << register);
  }

  learn(load: ExecutedEvent): void {
    const { baseRegister: register, address } = load;
    if ((this.shared & (1 << register)) !== 0 && this.joinPattern(this.slotOfRegister[register], address))
      return;
    if (this.slotsTaken === this.parameters.slots) return;
    const place = this.slotsTaken++;
    const slot = this.firstSlot() + place;
    if (this.registers[slot] === register) {
      const { samples } = this;
      if (samples.registers[place] === register)
        this.offsets[slot] = this.fit(address - samples.values[place], NaN);
      this.loopDeltas[slot] = this.fit(address - this.addresses[slot], 0);
    } else {
      this.registers[slot] = register;
      this.offsets[slot] = this.fit(address - load.baseValue, NaN);
      this.loopDeltas[slot] = this.linesBelow[slot] = this.linesAbove[slot] = 0;
    }
    this.addresses[slot] = address;
    this.loadHashes[slot] = loadHash(load.pc, this.parameters.loadHashBits);
    this.slotOfRegister[register] = slot;
    this.shared |= 1 << register;
  }

  private joinPattern(slot: number, address: number): boolean {
    const { lineSize } = this.host;
    const lines = Math.floor(address / lineSize) - Math.floor(this.addresses[slot] / lineSize);
    if (Math.abs(lines) > this.parameters.patternLines) return false;
    if (lines > 0) this.linesAbove[slot] |= 1 << (lines - 1);
    else if (lines < 0) this.linesBelow[slot] |= 1 << (-lines - 1);
    return true;
  }

  private firstSlot(): number {
    const { slots } = this.parameters;
    const entry = this.tags.find(this.key);
    if (entry >= 0) return entry * slots;
    const first = this.tags.claim(this.key) * slots;
    for (let slot = first; slot < first + slots; slot++) this.registers[slot] = Register.None;
    return first;
  }

  private fit(value: number, otherwise: number): number {
    return value >= -this.offsetLimit && value < this.offsetLimit ? value : otherwise;
  }
}
