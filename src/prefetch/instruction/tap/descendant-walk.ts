import type { AncestryTable } from './ancestry-table.js';
import type { PageBuffer } from './page-buffer.js';
import type { TapParameters } from './settings.js';

/** The depth-first walk through a line's descendants, their descendants and so on. */
export class DescendantWalk {
  /** What the last walk found, in order. A line may come more than once. */
  readonly lines: Float64Array;
  length = 0;
  /** A row is visited if it holds the number of the present walk, so nothing needs clearing. */
  private readonly visits: Float64Array;
  private walks = 0;
  /** For each level above the present one: its row, its next slot and its confidence. A path can pass every row. */
  private readonly rows: Int32Array;
  private readonly slots: Int32Array;
  private readonly confidences: Float64Array;
  /** For each slot of the table, the code that was last decoded there, with its line and that line's row. */
  private readonly decodedCodes: Int32Array;
  private readonly decodedLines: Float64Array;
  private readonly decodedRows: Int32Array;
  private pageReplacements = 0;

  constructor(
    private readonly parameters: TapParameters,
    private readonly table: AncestryTable,
    private readonly pages: PageBuffer,
  ) {
    const { rows, descendants } = parameters;
    this.lines = new Float64Array(rows * descendants);
    this.visits = new Float64Array(rows);
    this.rows = new Int32Array(rows);
    this.slots = new Int32Array(rows);
    this.confidences = new Float64Array(rows);
    this.decodedCodes = new Int32Array(rows * descendants).fill(-1);
    this.decodedLines = new Float64Array(rows * descendants);
    this.decodedRows = new Int32Array(rows * descendants);
  }

  run(row: number, confidence: number): void {
    const { table, lines, visits, rows, slots, confidences, decodedCodes, decodedLines, decodedRows } = this;
    if (this.pageReplacements !== this.pages.replacements) decodedCodes.fill(-1);
    this.pageReplacements = this.pages.replacements;
    const { codes, weights, weightSums, heaviest, width } = table;
    const { threshold, depthPenalty } = this.parameters;
    const walk = ++this.walks;
    let length = 0;
    let depth = 0;
    let slot = row * width;
    visits[row] = walk;
    levels: for (;;) {
      const divisor = weightSums[row] + depth * depthPenalty;
      for (const end = (row + 1) * width; slot < end; slot++) {
        if (weights[slot] === 0) continue;
        const share = (confidence * weights[slot]) / divisor;
        if (share <= threshold) continue;
        if (decodedCodes[slot] !== codes[slot]) this.decode(slot);
        lines[length++] = decodedLines[slot];
        const next = decodedRows[slot];
        if (visits[next] === walk) continue;
        visits[next] = walk;
        // Most rows are leaves: not even their heaviest descendant is confident enough.
        const weight = heaviest[next];
        if (weight === 0 || (share * weight) / (weightSums[next] + (depth + 1) * depthPenalty) <= threshold)
          continue;
        rows[depth] = row;
        slots[depth] = slot + 1;
        confidences[depth++] = confidence;
        row = next;
        slot = next * width;
        confidence = share;
        continue levels;
      }
      if (--depth < 0) break;
      row = rows[depth];
      slot = slots[depth];
      confidence = confidences[depth];
    }
    this.length = length;
  }

  private decode(slot: number): void {
    const line = this.pages.lineOf((this.decodedCodes[slot] = this.table.codes[slot]));
    this.decodedLines[slot] = line;
    this.decodedRows[slot] = this.table.rowOf(line);
  }
}
