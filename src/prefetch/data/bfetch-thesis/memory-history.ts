import { BlockTags } from '../bfetch/branch-trace-cache.js';
import type { ThesisCounters } from './counters.js';
import { NO_BLOCK, type GenerateDeque } from './generate-deque.js';
import type { BFetchThesisParameters } from './settings.js';

const INTEGER_REGISTERS = 32;

/**
 * The memory history table: for each block, a unit for each value of a base register that its loads use. It learns
 * at commit. The arrays go by cell, which is `slot * units + unit`.
 */
export class MemoryHistory {
  /** 0 in an empty unit. */
  readonly registers: Uint8Array;
  readonly displacements: Int16Array;
  readonly commitValues: Float64Array;
  /** The value that offset mode last read from the register, or NaN; and how far off such a value last was. */
  readonly samples: Float64Array;
  readonly offsets: Int32Array;
  /** Bit k marks a further load k + 1 lines below or above the unit's address. */
  readonly below: Uint16Array;
  readonly above: Uint16Array;
  /** The register's step between instances of the block, and the step's own growth. */
  readonly deltas: Int32Array;
  readonly skids: Int32Array;
  readonly loops: Uint8Array;

  /** The block that the last committed branch leads into. */
  committingKey = NO_BLOCK;
  private unitsTaken = 0;
  /** The unit allocation table: a bit for each register that has a cell in the committing block. */
  private allocated = 0;
  private readonly cellsByRegister = new Int32Array(INTEGER_REGISTERS);
  private readonly tags: BlockTags;

  constructor(
    private readonly parameters: BFetchThesisParameters,
    private readonly lineSize: number,
    private readonly deque: GenerateDeque,
    private readonly counts: ThesisCounters['history'],
  ) {
    const cells = parameters.historyEntries * parameters.units;
    this.tags = new BlockTags(parameters.historyEntries, parameters.tagBits);
    this.registers = new Uint8Array(cells);
    this.displacements = new Int16Array(cells);
    this.commitValues = new Float64Array(cells);
    this.samples = new Float64Array(cells);
    this.offsets = new Int32Array(cells);
    this.below = new Uint16Array(cells);
    this.above = new Uint16Array(cells);
    this.deltas = new Int32Array(cells);
    this.skids = new Int32Array(cells);
    this.loops = new Uint8Array(cells);
  }

  /** The cell of a block's first unit, or -1. */
  find(key: number): number {
    const slot = key === NO_BLOCK ? -1 : this.tags.find(key);
    return slot < 0 ? -1 : slot * this.parameters.units;
  }

  /** Whether a unit has already learnt from the instance of its block that is now committing. */
  hasJustLearnt(key: number, unit: number): boolean {
    return key === this.committingKey && unit < this.unitsTaken;
  }

  /** The address of a unit's load, `ahead` instances after the last that committed. */
  loopAddress(cell: number, ahead: number): number {
    const travel = ahead * this.deltas[cell] + (this.skids[cell] * ahead * (ahead + 1)) / 2;
    return this.commitValues[cell] + this.displacements[cell] + travel;
  }

  startBlock(key: number): void {
    this.committingKey = key;
    this.unitsTaken = 0;
    this.allocated = 0;
  }

  /** A later load from this register may go anywhere, and so needs a unit of its own. */
  commitWrite(register: number): void {
    if (register < INTEGER_REGISTERS) this.allocated &= ~(1 << register);
  }

  commitLoad(register: number, value: number, address: number): void {
    if (register === 0 || this.committingKey === NO_BLOCK) return;
    this.counts.loads++;
    if (
      (this.allocated & (1 << register)) !== 0 &&
      this.markNeighbour(this.cellsByRegister[register], address)
    )
      return;
    if (this.unitsTaken === this.parameters.units) {
      this.counts.loadsWithoutUnit++;
      return;
    }
    const unit = this.unitsTaken++;
    const cell = this.findOrAllocate() + unit;
    this.allocated |= 1 << register;
    this.cellsByRegister[register] = cell;
    if (this.registers[cell] === register) this.train(cell, unit, value);
    else this.initialise(cell, register);
    this.commitValues[cell] = value;
    this.displacements[cell] = address - value;
  }

  private findOrAllocate(): number {
    const { units } = this.parameters;
    const known = this.find(this.committingKey);
    if (known >= 0) return known;
    const first = this.tags.claim(this.committingKey) * units;
    this.registers.fill(0, first, first + units);
    return first;
  }

  /** False if the address is beyond the reach of the unit's patterns. */
  private markNeighbour(cell: number, address: number): boolean {
    const own = this.commitValues[cell] + this.displacements[cell];
    const lines = Math.floor(address / this.lineSize) - Math.floor(own / this.lineSize);
    if (Math.abs(lines) > this.parameters.patternBits) return false;
    if (lines > 0) this.above[cell] |= 1 << (lines - 1);
    else if (lines < 0) this.below[cell] |= 1 << (-lines - 1);
    return true;
  }

  private initialise(cell: number, register: number): void {
    this.registers[cell] = register;
    this.samples[cell] = NaN;
    this.offsets[cell] = this.below[cell] = this.above[cell] = 0;
    this.deltas[cell] = this.skids[cell] = this.loops[cell] = 0;
  }

  private train(cell: number, unit: number, value: number): void {
    const sample =
      this.parameters.sample === 'shared' ? this.samples[cell] : this.deque.committingSample(unit);
    if (!Number.isNaN(sample)) this.offsets[cell] = value - sample;
    this.samples[cell] = NaN;

    const delta = (value - this.commitValues[cell]) | 0;
    const skid = (delta - this.deltas[cell]) | 0;
    this.loops[cell] = Number(delta !== 0 && (skid === 0 || skid === this.skids[cell]));
    this.deltas[cell] = delta;
    this.skids[cell] = skid;
  }
}
