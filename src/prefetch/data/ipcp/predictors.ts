const MAX_CONFIDENCE = 3;

/** Strides, each with two bits of confidence. One gives way when its confidence has fallen to 0. */
export class StridePredictions {
  readonly strides: Int16Array;
  readonly confidences: Uint8Array;

  constructor(count: number) {
    this.strides = new Int16Array(count);
    this.confidences = new Uint8Array(count);
  }

  reset(slot: number): void {
    this.strides[slot] = this.confidences[slot] = 0;
  }

  train(slot: number, stride: number): void {
    const change = stride === this.strides[slot] ? 1 : -1;
    this.confidences[slot] = Math.max(0, Math.min(MAX_CONFIDENCE, this.confidences[slot] + change));
    if (this.confidences[slot] === 0) this.strides[slot] = stride;
  }
}

const enum Strength {
  None,
  Weak,
  /** Lasts as long as the instruction's entry. */
  Strong,
}

/** Finds the instructions whose lines continue a dense run of recent lines, whoever accessed those. */
export class GlobalStreams {
  private readonly recent: Int32Array;
  private oldest = 0;
  private readonly strengths: Uint8Array;

  constructor(instructions: number, history: number) {
    this.recent = new Int32Array(history).fill(-(history + 1));
    this.strengths = new Uint8Array(instructions);
  }

  reset(slot: number): void {
    this.strengths[slot] = Strength.None;
  }

  /** Notes an instruction's line, and returns the direction of its stream: 1, -1, or 0 for none. */
  observe(slot: number, line: number): number {
    const { recent, strengths } = this;
    const history = recent.length;
    let below = 0;
    let above = 0;
    let isRecent = false;
    for (let i = 0; i < history; i++) {
      const distance = (line - recent[i]) | 0;
      if (distance > history || distance < -history) continue;
      if (distance > 0) below++;
      else if (distance < 0) above++;
      else isRecent = true;
    }
    if (!isRecent) {
      recent[this.oldest] = line;
      this.oldest = (this.oldest + 1) % history;
    }
    const near = Math.max(below, above);
    if (4 * near >= 3 * history) strengths[slot] = Strength.Strong;
    else if (strengths[slot] !== Strength.Strong) {
      strengths[slot] = 2 * near > history ? Strength.Weak : Strength.None;
    }
    if (strengths[slot] === Strength.None) return 0;
    return below > above ? 1 : -1;
  }
}
