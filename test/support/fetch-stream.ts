import { BranchKind } from '../../src/ports/instruction-ring.js';
import { Origin } from '../../src/ports/message.js';
import { FakeHost, sequence } from './prefetch-host.js';

export const linesAt = (address: number, count: number) => sequence(address / 32, count);

/** An L1I of 32-byte lines, fed with 4-byte instructions. */
export class FetchStream extends FakeHost {
  /** Every proposal, whether or not the line was there. */
  readonly asked: number[] = [];

  constructor(definition, parameters = {}, facts = {}) {
    super(definition, parameters, { level: 'l1i', lineSize: 32, linesPerPage: 128, ...facts });
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each prefetcher has its own
  get counters(): any {
    return this.prefetcher.counters;
  }

  override prefetch(line: number, fill?, metadata?: number) {
    this.asked.push(line);
    return super.prefetch(line, fill, metadata);
  }

  /** Looks up an instruction's line, and returns the prefetches that this issued. */
  look(pc: number) {
    return this.accessByte(pc, { pc, origin: Origin.Fetch });
  }

  /** Looks up and fetches `count` instructions. The last may be a branch, taken if it has a target. */
  run(pc: number, count: number, branch = BranchKind.None, target = 0) {
    for (const each of sequence(pc, count, 4)) {
      this.look(each);
      this.skim(each, 1, each === pc + 4 * (count - 1) ? branch : BranchKind.None, target);
    }
    this.advance(0);
  }

  /** As `run`, without the look-ups: for lines that are resident, or whose access is still to come. */
  skim(pc: number, count: number, branch = BranchKind.None, target = 0) {
    for (const each of sequence(pc, count - 1, 4)) this.fetch(each);
    this.fetch(pc + 4 * (count - 1), { branch, target, taken: branch !== BranchKind.None && target !== 0 });
  }

  /** The lines proposed when one instruction is fetched. */
  asksAt(pc: number, branch = BranchKind.None) {
    const before = this.asked.length;
    this.skim(pc, 1, branch);
    return this.asked.slice(before);
  }
}
