import { DirectoryState } from './directory-protocol.js';

/** The words of an entry. */
const enum Word {
  /** The line plus one; 0 marks a free entry. */
  Key,
  /** State, owner and awaited acknowledgements, a byte each. */
  Status,
  LowSharers,
  HighSharers,
  Count,
}

/**
 * An entry for every line that some core holds, as duplicates of the private tags would give. An
 * open-addressed hash table; an entry's index is valid until the next `open` or `remove`.
 */
export class DirectoryStore {
  private words = new Int32Array(256 * Word.Count);
  private shift = 24;
  private size = 0;

  /** The line's entry; a new one is in state I. */
  open(line: number): number {
    let entry = this.probe(line + 1);
    if (this.words[entry] !== 0) return entry;
    if (++this.size * 2 * Word.Count > this.words.length) {
      this.grow();
      entry = this.probe(line + 1);
    }
    this.words[entry] = line + 1;
    this.words[entry + Word.Status] = DirectoryState.I;
    this.clearSharers(entry);
    return entry;
  }

  has(line: number): boolean {
    return this.words[this.probe(line + 1)] !== 0;
  }

  /** The line's entry, or -1. */
  find(line: number): number {
    return this.has(line) ? this.probe(line + 1) : -1;
  }

  remove(entry: number): void {
    const { words } = this;
    const mask = words.length - 1;
    let hole = entry;
    for (let next = (hole + Word.Count) & mask; words[next] !== 0; next = (next + Word.Count) & mask) {
      // An entry moves back unless that would put it before its home.
      if (((next - this.homeOf(words[next])) & mask) < ((next - hole) & mask)) continue;
      for (let word = 0; word < Word.Count; word++) words[hole + word] = words[next + word];
      hole = next;
    }
    words[hole] = 0;
    this.size--;
  }

  state(entry: number): DirectoryState {
    return this.words[entry + Word.Status] & 255;
  }

  owner(entry: number): number {
    return (this.words[entry + Word.Status] >> 8) & 255;
  }

  acks(entry: number): number {
    return this.words[entry + Word.Status] >> 16;
  }

  setState(entry: number, state: DirectoryState): void {
    this.setStatus(entry, state, this.owner(entry), this.acks(entry));
  }

  setOwner(entry: number, owner: number): void {
    this.setStatus(entry, this.state(entry), owner, 0);
    this.clearSharers(entry);
  }

  setAcks(entry: number, acks: number): void {
    this.setStatus(entry, this.state(entry), this.owner(entry), acks);
  }

  /** The sharers among cores `32 * half` and up, a bit each. */
  sharers(entry: number, half: number): number {
    return this.words[entry + Word.LowSharers + half];
  }

  isSharer(entry: number, core: number): boolean {
    return (this.sharers(entry, core >> 5) & (1 << core)) !== 0;
  }

  isOnlySharer(entry: number, core: number): boolean {
    return this.sharers(entry, core >> 5) === 1 << core && this.sharers(entry, (core >> 5) ^ 1) === 0;
  }

  addSharer(entry: number, core: number): void {
    this.words[entry + Word.LowSharers + (core >> 5)] |= 1 << core;
  }

  removeSharer(entry: number, core: number): void {
    this.words[entry + Word.LowSharers + (core >> 5)] &= ~(1 << core);
  }

  private clearSharers(entry: number): void {
    this.words[entry + Word.LowSharers] = 0;
    this.words[entry + Word.HighSharers] = 0;
  }

  private setStatus(entry: number, state: DirectoryState, owner: number, acks: number): void {
    this.words[entry + Word.Status] = state | (owner << 8) | (acks << 16);
  }

  private homeOf(key: number): number {
    return (Math.imul(key, 0x9e3779b1) >>> this.shift) * Word.Count;
  }

  private probe(key: number): number {
    const { words } = this;
    let entry = this.homeOf(key);
    while (words[entry] !== key && words[entry] !== 0) entry = (entry + Word.Count) & (words.length - 1);
    return entry;
  }

  private grow(): void {
    const old = this.words;
    this.words = new Int32Array(old.length * 2);
    this.shift--;
    for (let entry = 0; entry < old.length; entry += Word.Count) {
      if (old[entry] === 0) continue;
      const moved = this.probe(old[entry]);
      for (let word = 0; word < Word.Count; word++) this.words[moved + word] = old[entry + word];
    }
  }
}
