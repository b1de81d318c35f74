import { bitsFor } from '../../../kernel/bits.js';
import { Origin } from '../../../ports/message.js';
import type { AccessEvent, CacheFacts, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { Trigger } from '../triggers.js';
import { allowsNextLine, classOf, hintIn, IpClass, strideOf } from './hint.js';
import { Claim, IpTable } from './ip-table.js';
import { propose, proposeRun } from './proposer.js';
import type { IpcpParameters } from './settings.js';

const CLASS_BITS = 3;

/** The L2 half: learns nothing itself, and runs further ahead by the hints that L1 prefetches bring. */
export class IpcpFollower implements Prefetcher {
  readonly counters = { unknown: 0, stream: 0, constantStride: 0, nextLine: 0 };
  private readonly trigger: Trigger;
  private readonly table: IpTable;
  private readonly hints: Int32Array;
  private isNextLineAllowed = false;

  constructor(
    private readonly parameters: IpcpParameters,
    private readonly host: PrefetchHost,
  ) {
    this.trigger = new Trigger({ trigger: 'access', origins: parameters.origins });
    this.table = new IpTable(parameters);
    this.hints = new Int32Array(this.table.size);
  }

  static storageBits(parameters: IpcpParameters, cache: CacheFacts): number {
    return IpTable.storageBits(parameters, CLASS_BITS + bitsFor(2 * cache.linesPerPage)) + 1;
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const isFromAbove = access.origin === Origin.Prefetch;
    const hint = isFromAbove ? hintIn(access.metadata) : 0;
    const slot = this.table.slotOf(access.pc | 0);
    const claim = this.table.claim(access.pc | 0);
    if (claim !== Claim.Known) {
      if (claim === Claim.Taken) this.hints[slot] = hint;
      this.counters.unknown++;
      propose(this.host, access, 1, 0);
      return;
    }
    if (hint !== 0) {
      this.hints[slot] = hint;
      this.isNextLineAllowed = allowsNextLine(hint);
    }
    this.follow(this.hints[slot], access);
  }

  private follow(hint: number, access: AccessEvent): void {
    const ipClass = classOf(hint);
    if (ipClass === IpClass.Stream || ipClass === IpClass.ConstantStride) {
      this.counters[ipClass === IpClass.Stream ? 'stream' : 'constantStride']++;
      proposeRun(this.host, access, strideOf(hint), this.degreeFor(ipClass), 0);
    } else if (ipClass === IpClass.NextLine && this.isNextLineAllowed) {
      this.counters.nextLine++;
      propose(this.host, access, 1, 0);
    }
  }

  private degreeFor(ipClass: IpClass): number {
    const { host, parameters } = this;
    if (parameters.degree !== 'auto') return parameters.degree;
    if (host.cores > 1) return 2;
    return ipClass === IpClass.Stream || 2 * host.mshrsInUse < host.mshrs ? 4 : 3;
  }
}
