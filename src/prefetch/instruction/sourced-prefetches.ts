import type { Counters } from '../../kernel/statistics.js';
import { FillLevel } from '../prefetcher.js';
import type { AccessEvent, PrefetchHost } from '../prefetcher.js';

/** Proposes lines for the parts of one prefetcher, and counts for each part what became of them. */
export class SourcedPrefetches {
  readonly counters: Counters;
  private readonly bySource: { requested: number; refused: number; timely: number; late: number }[];

  /** A source is an index into `names`. */
  constructor(
    private readonly host: PrefetchHost,
    names: readonly string[],
  ) {
    this.bySource = names.map(() => ({ requested: 0, refused: 0, timely: 0, late: 0 }));
    this.counters = Object.fromEntries(names.map((name, source) => [name, this.bySource[source]]));
  }

  request(line: number, source: number): void {
    const counts = this.bySource[source];
    counts.requested++;
    if (!this.host.prefetch(line, FillLevel.Here, source)) counts.refused++;
  }

  creditUse(access: AccessEvent): void {
    if (!access.own) return;
    if (access.hit) this.bySource[access.metadata].timely++;
    else this.bySource[access.metadata].late++;
  }
}
