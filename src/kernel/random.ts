/** Scrambles 32 bits so that every input bit affects every output bit. One-to-one. */
export function mix32(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  value = Math.imul(value ^ (value >>> 15), 0x846ca68b);
  return value ^ (value >>> 16);
}

/** A seeded generator (sfc32). Each named stream is independent, so a new user disturbs no other. */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(seed: number, stream = '') {
    let streamHash = 0;
    for (let i = 0; i < stream.length; i++) streamHash = mix32(streamHash + stream.charCodeAt(i));
    this.state.set([mix32(seed | 0), mix32(Math.floor(seed / 2 ** 32) + 1), streamHash, 1]);
    for (let i = 0; i < 12; i++) this.int32();
  }

  /** 32 random bits, signed. */
  int32(): number {
    const state = this.state;
    const b = state[1];
    const c = state[2];
    const result = (state[0] + b + state[3]++) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + result;
    return result;
  }

  /** A number in [0, 1). */
  fraction(): number {
    return (this.int32() >>> 0) / 2 ** 32;
  }

  /** An integer in [0, bound). */
  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }
}
