import { Info } from '../../ports/instruction-ring.js';
import { BlockFormat, packBlock } from './block.js';
import { Damage, Ending } from './ending.js';
import { Flag, interpret, recordBytes } from './record.js';
import { RegionMap } from './regions.js';

const enum Forms {
  TableBits = 17,
  TableMask = 0x1ffff,
  KeyWords = 5,
}

const LOAD_SLOTS = 4;

/** Turns the records of one trace, from its start, into blocks. */
export class BlockEncoder {
  readonly recordWords: number;
  private readonly regionMap = new RegionMap();
  private readonly order = new Uint16Array(BlockFormat.Records);
  private readonly formPc = new Float64Array(BlockFormat.Records);
  private readonly formFields = new Int32Array(BlockFormat.Records * BlockFormat.FieldsPerForm);
  /** The record fields that each form was made from. */
  private readonly formKeys = new Int32Array(BlockFormat.Records * Forms.KeyWords);
  /** An open-addressed hash table of form numbers plus one. */
  private readonly formTable = new Int32Array(Forms.TableMask + 1);
  private readonly loads = new Float64Array(BlockFormat.Records * 4);
  private readonly stores = new Float64Array(BlockFormat.Records * 4);
  private recordCount = 0;
  private formCount = 0;
  private loadCount = 0;
  private storeCount = 0;
  private firstPc: number | null = null;

  constructor(private readonly cloudsuite: boolean) {
    this.recordWords = recordBytes(cloudsuite) / 4;
  }

  /** Adds the records in `words` from `at` to `end`, or until the block is full. Returns where it stopped. */
  add(words: Int32Array, at: number, end: number): number {
    const { cloudsuite, recordWords } = this;
    const storeWord = cloudsuite ? 6 : 4;
    const storeSlots = cloudsuite ? 4 : 2;
    const loadWord = storeWord + 2 * storeSlots;
    for (; at < end && this.recordCount < BlockFormat.Records; at += recordWords) {
      const flags = words[at + 2] & 0xffff;
      if ((flags & Flag.Invalid) !== 0) throw new Damage(Ending.InvalidFlags);
      const destinations = (words[at + 2] >>> 16) | (cloudsuite ? words[at + 3] << 16 : 0);
      const sources = cloudsuite ? (words[at + 3] >>> 16) | (words[at + 4] << 16) : words[at + 3];
      const top = this.regionMap.mapTop(words[at + 1]);
      const loads = this.copyAddresses(words, at + loadWord, LOAD_SLOTS, this.loads, this.loadCount);
      const stores = this.copyAddresses(words, at + storeWord, storeSlots, this.stores, this.storeCount);
      const counts = (loads << Info.LoadsShift) | (stores << Info.StoresShift);
      this.order[this.recordCount++] = this.formOf(
        words[at],
        top,
        flags | (counts << 16),
        sources,
        destinations,
      );
      this.loadCount += loads;
      this.storeCount += stores;
    }
    return at;
  }

  /** Ends a full block, given the record that follows it. */
  finishBefore(words: Int32Array, at: number, fileOffset: number): Uint8Array<ArrayBuffer> {
    const nextPc = this.regionMap.mapTop(words[at + 1]) * 2 ** 32 + (words[at] >>> 0);
    return this.finish(Ending.More, fileOffset, nextPc);
  }

  finish(ending: Ending, fileOffset: number, nextPc?: number): Uint8Array<ArrayBuffer> {
    this.firstPc ??= this.formPc[0];
    const bytes = packBlock({
      order: this.order.subarray(0, this.recordCount),
      formPc: this.formPc.subarray(0, this.formCount),
      formFields: this.formFields.subarray(0, this.formCount * BlockFormat.FieldsPerForm),
      loads: this.loads.subarray(0, this.loadCount),
      stores: this.stores.subarray(0, this.storeCount),
      regions: Int32Array.from(this.regionMap.regions),
      ending,
      nextPc: nextPc ?? this.firstPc,
      fileOffset,
    });
    this.recordCount = this.formCount = this.loadCount = this.storeCount = 0;
    this.formTable.fill(0);
    return bytes;
  }

  /** Copies the used ones of `slots` addresses, and returns how many. */
  private copyAddresses(
    words: Int32Array,
    at: number,
    slots: number,
    to: Float64Array,
    first: number,
  ): number {
    let count = 0;
    for (const end = at + 2 * slots; at < end; at += 2) {
      const low = words[at];
      const top = words[at + 1];
      if ((low | top) !== 0) to[first + count++] = this.regionMap.mapTop(top) * 2 ** 32 + (low >>> 0);
    }
    return count;
  }

  /** `shape` holds the record's flag bytes in its low half, and its access counts in its high half. */
  private formOf(low: number, top: number, shape: number, sources: number, destinations: number): number {
    const { formTable, formKeys: keys } = this;
    const registers = Math.imul(sources, 0x7feb352d) ^ Math.imul(destinations, 0x297a2d39);
    let slot = Math.imul(low ^ (top << 15) ^ shape ^ registers, 0x9e3779b1) >>> (32 - Forms.TableBits);
    for (; formTable[slot] !== 0; slot = (slot + 1) & Forms.TableMask) {
      const form = formTable[slot] - 1;
      const at = form * Forms.KeyWords;
      const samePlace = keys[at] === low && keys[at + 1] === top && keys[at + 2] === shape;
      if (samePlace && keys[at + 3] === sources && keys[at + 4] === destinations) return form;
    }

    const form = this.formCount++;
    formTable[slot] = form + 1;
    const at = form * Forms.KeyWords;
    keys[at] = low;
    keys[at + 1] = top;
    keys[at + 2] = shape;
    keys[at + 3] = sources;
    keys[at + 4] = destinations;
    this.formPc[form] = top * 2 ** 32 + (low >>> 0);
    const fieldsAt = form * BlockFormat.FieldsPerForm;
    interpret(shape & 0xffff, shape >>> 16, sources, destinations, this.formFields, fieldsAt);
    return form;
  }
}
