import { Origin } from '../../../src/ports/message.js';
import type { AccessEvent, PrefetcherDefinition } from '../../../src/prefetch/prefetcher.js';
import { FakeHost } from '../../support/prefetch-host.js';

/** An L1I that holds nothing: the test says what hits and what arrives, and sees every line proposed. */
export class FetchDriver extends FakeHost {
  readonly proposed: number[] = [];
  readonly metadataOf = new Map<number, number>();

  constructor(definition: PrefetcherDefinition, parameters = {}, facts = {}) {
    super(definition, parameters, { level: 'l1i', lines: 512, mshrs: 8, ...facts });
  }

  get counters() {
    return this.prefetcher.counters;
  }

  override prefetch(line: number, _fill?: number, metadata = 0) {
    if (this.queueFull) return false;
    this.proposed.push(line);
    this.metadataOf.set(line, metadata);
    return true;
  }

  /** The lines proposed while `action` runs. */
  during(action: () => void) {
    const before = this.proposed.length;
    action();
    return this.proposed.slice(before);
  }

  show(line: number, details: Partial<AccessEvent> = {}) {
    const address = details.address ?? line * this.lineSize;
    const place = { line, address, pc: address, virtualAddress: address, core: 0, baseRegister: 0 };
    const outcome = { hit: false, merged: false, firstUse: false, firstRequest: false, own: false };
    const access = { ...place, ...outcome, origin: Origin.Fetch, demand: true, metadata: 0, ...details };
    return this.during(() => this.prefetcher.onAccess(access));
  }

  miss(...lines: number[]) {
    return lines.flatMap((line) => this.show(line));
  }

  hit(...lines: number[]) {
    return lines.flatMap((line) => this.show(line, { hit: true }));
  }

  /** The first demand for a line that was proposed. */
  use(line: number, { hit = true } = {}) {
    const metadata = this.metadataOf.get(line);
    return this.show(line, { hit, merged: !hit, firstUse: true, firstRequest: true, own: true, metadata });
  }
}
