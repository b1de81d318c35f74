import { InvariantError } from '../kernel/errors.js';
import { LineState } from '../ports/cache.js';
import type { Bus } from '../ports/context.js';

export interface CheckedCore {
  /** The greatest permission that any of the core's caches has. */
  heldState(line: number): LineState;
}

/**
 * Checks the two coherence invariants. Caches hold no data, so each write gives its line a new version,
 * which travels wherever the data would.
 */
export class CoherenceChecker {
  private readonly cores: CheckedCore[] = [];
  private readonly latest = new Map<number, number>();
  private readonly inMemory = new Map<number, number>();

  constructor(private readonly bus: Bus) {}

  addCore(core: CheckedCore): void {
    this.cores.push(core);
  }

  /** One writer or many readers: called when a core is about to gain a line. */
  checkGrant(core: number, line: number, state: LineState): void {
    const allowed = state === LineState.Shared ? LineState.Shared : LineState.Invalid;
    for (let other = 0; other < this.cores.length; other++) {
      if (other !== core && this.cores[other].heldState(line) > allowed) {
        this.fail(
          line,
          `core ${core} gains the line while core ${other} holds it, and one of them may write`,
        );
      }
    }
  }

  /** Every read sees the latest write. */
  checkRead(core: number, line: number, version: number): void {
    const latest = this.latest.get(line) ?? 0;
    if (version !== latest)
      this.fail(line, `core ${core} sees version ${version}, but the latest is ${latest}`);
  }

  /** Returns the line's new version. */
  write(core: number, line: number, version: number): number {
    this.checkRead(core, line, version);
    this.latest.set(line, version + 1);
    return version + 1;
  }

  readMemory(line: number): number {
    return this.inMemory.get(line) ?? 0;
  }

  writeMemory(line: number, version: number): void {
    this.inMemory.set(line, version);
  }

  fail(line: number, what: string): never {
    throw new InvariantError(`coherence violation on line ${line} at cycle ${this.bus.now}: ${what}`);
  }
}
