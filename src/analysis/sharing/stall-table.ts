import { Stall } from '../../core/cycle-stack.js';
import type { ProgramNames } from '../names/program-names.js';
import { STALL_CAUSES, type SourceStall } from './memory-profile.js';

const enum Limit {
  Instructions = 65_536,
  Listed = 32,
}

/** Miss stall by instruction. */
export class StallTable {
  /** Includes instructions that came too late for a row. */
  total = 0;
  /** By PC, the cycles of each of `STALL_CAUSES`. */
  private readonly rows = new Map<number, number[]>();

  add(pc: number, stall: Stall, cycles: number): void {
    this.total += cycles;
    let row = this.rows.get(pc);
    if (row === undefined) {
      if (this.rows.size === Limit.Instructions) return;
      this.rows.set(pc, (row = STALL_CAUSES.map(() => 0)));
    }
    row[stall - Stall.L2] += cycles;
  }

  worstSources(names: ProgramNames): SourceStall[] {
    const sums = new Map<string, SourceStall>();
    for (const [pc, row] of this.rows) {
      const source = names.sourceAt(pc);
      const sum = sums.get(source) ?? {
        source,
        cycles: 0,
        l2: 0,
        llc: 0,
        coherence: 0,
        memory: 0,
        translation: 0,
      };
      sums.set(source, sum);
      STALL_CAUSES.forEach((cause, index) => {
        sum[cause] += row[index];
        sum.cycles += row[index];
      });
    }
    return [...sums.values()].sort((a, b) => b.cycles - a.cycles).slice(0, Limit.Listed);
  }
}
