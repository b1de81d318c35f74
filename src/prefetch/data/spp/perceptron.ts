import { bitsFor } from '../../../kernel/bits.js';
import type { AccessEvent, CacheFacts } from '../../prefetcher.js';
import type { Candidate } from './admission.js';
import { encodeDelta } from './pattern-table.js';

const enum Feature {
  Address,
  Line,
  Page,
  EarlierPcs,
  ConfidenceAndPage,
  SignatureAndDelta,
  PcAndDepth,
  PcAndDelta,
  Confidence,
}

/** By feature. */
const TABLE_SIZES = [2048, 4096, 4096, 4096, 4096, 1024, 1024, 2048, 128];
const LARGEST_TABLE = Math.max(...TABLE_SIZES);
export const FEATURES = TABLE_SIZES.length;

const enum Bits {
  Weight = 5,
  Pc = 12,
  Address = 24,
  Signature = 10,
  Confidence = 7,
  Depth = 4,
}
const WEIGHT_LIMIT = 1 << (Bits.Weight - 1);
const MAX_DEPTH = (1 << Bits.Depth) - 1;
const EARLIER_PCS = 3;

/** PPF's hashed perceptron: a table of weights for each feature of a candidate. */
export class Perceptron {
  /** The weights that the last `score` added up. */
  readonly selected = new Uint16Array(FEATURES);
  private readonly weights = new Int8Array(FEATURES * LARGEST_TABLE);
  /** Of the latest triggers, newest first. */
  private readonly pcs = new Int32Array(1 + EARLIER_PCS);
  private page = 0;

  constructor(private readonly linesPerPage: number) {}

  static storageBits(): number {
    return Bits.Weight * TABLE_SIZES.reduce((sum, size) => sum + size) + EARLIER_PCS * Bits.Pc;
  }

  /** What a table entry must hold to select the same weights again. */
  static recordBits(cache: CacheFacts): number {
    const deltaBits = bitsFor(cache.linesPerPage) + 1;
    return 2 * Bits.Pc + Bits.Address + Bits.Signature + deltaBits + Bits.Confidence + Bits.Depth;
  }

  /** Selects the weights that all candidates of a trigger share. */
  begin({ address, line, pc }: AccessEvent): void {
    const { pcs } = this;
    for (let age = EARLIER_PCS; age > 0; age--) pcs[age] = pcs[age - 1];
    pcs[0] = pc;
    this.page = Math.floor(line / this.linesPerPage) | 0;
    this.select(Feature.Address, address);
    this.select(Feature.Line, line);
    this.select(Feature.Page, this.page);
    this.select(Feature.EarlierPcs, pcs[1] ^ (pcs[2] >> 1) ^ (pcs[3] >> 2));
  }

  score({ confidence, signature, distance, depth }: Candidate): number {
    const pc = this.pcs[0];
    const delta = encodeDelta(distance, this.linesPerPage);
    this.select(Feature.ConfidenceAndPage, confidence ^ this.page);
    this.select(Feature.SignatureAndDelta, signature ^ delta);
    this.select(Feature.PcAndDepth, pc ^ Math.min(depth, MAX_DEPTH));
    this.select(Feature.PcAndDelta, pc ^ delta);
    this.select(Feature.Confidence, confidence);
    return this.sum(this.selected, 0);
  }

  /** Of a selection that was copied into `records`, from `start`. */
  sum(records: Uint16Array, start: number): number {
    let sum = 0;
    for (let i = start; i < start + FEATURES; i++) sum += this.weights[records[i]];
    return sum;
  }

  adjust(records: Uint16Array, start: number, change: number): void {
    const { weights } = this;
    for (let i = start; i < start + FEATURES; i++) {
      weights[records[i]] = Math.max(-WEIGHT_LIMIT, Math.min(WEIGHT_LIMIT - 1, weights[records[i]] + change));
    }
  }

  private select(feature: Feature, value: number): void {
    this.selected[feature] = feature * LARGEST_TABLE + (value & (TABLE_SIZES[feature] - 1));
  }
}
