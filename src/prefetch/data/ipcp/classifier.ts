import { bitsFor } from '../../../kernel/bits.js';
import type { AccessEvent, CacheFacts, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { blockBits } from '../lines.js';
import { staysInPage } from '../page.js';
import { Trigger } from '../triggers.js';
import { IpClass, packHint } from './hint.js';
import { Claim, IpTable } from './ip-table.js';
import { GlobalStreams, StridePredictions } from './predictors.js';
import { propose, proposeRun } from './proposer.js';
import type { IpcpParameters } from './settings.js';

const enum Bits {
  Confidence = 2,
  /** Direction, validity and strength. */
  Stream = 3,
  /** The misses counted, the cycle at which that began, and the verdict. */
  MissRate = 8 + 32 + 1,
}

const CONFIDENT_STRIDE = 2;
const MISSES_PER_SAMPLE = 256;

/** The L1 half: puts each instruction in a class, prefetches for it, and tells the L2. */
export class IpcpClassifier implements Prefetcher {
  readonly counters = { unknown: 0, stream: 0, constantStride: 0, complex: 0, nextLine: 0 };
  private readonly trigger: Trigger;
  private readonly table: IpTable;
  private readonly lastLines: Int32Array;
  private readonly signatures: Int32Array;
  private readonly constant: StridePredictions;
  private readonly bySignature: StridePredictions;
  private readonly streams: GlobalStreams;
  private readonly degree: number;
  private readonly missRateLimit: number;
  private readonly sample = { misses: 0, startCycle: 0 };
  private isNextLineAllowed = false;

  constructor(
    private readonly parameters: IpcpParameters,
    private readonly host: PrefetchHost,
  ) {
    const { degree, nextLineMissRate, origins } = parameters;
    const isAlone = host.cores === 1;
    this.sample.startCycle = host.cycle;
    this.degree = degree === 'auto' ? (isAlone ? 3 : 2) : degree;
    this.missRateLimit = nextLineMissRate === 'auto' ? (isAlone ? 15 : 5) : nextLineMissRate;
    this.trigger = new Trigger({ trigger: 'access', origins });
    this.table = new IpTable(parameters);
    this.lastLines = new Int32Array(this.table.size);
    this.signatures = new Int32Array(this.table.size);
    this.constant = new StridePredictions(this.table.size);
    this.bySignature = new StridePredictions(1 << parameters.signatureBits);
    this.streams = new GlobalStreams(this.table.size, parameters.history);
  }

  static storageBits(parameters: IpcpParameters, cache: CacheFacts): number {
    const { signatureBits, history } = parameters;
    const lineBits = blockBits(cache.lineSize);
    const prediction = bitsFor(2 * cache.linesPerPage) + Bits.Confidence;
    return (
      IpTable.storageBits(parameters, lineBits + prediction + signatureBits + Bits.Stream) +
      (prediction << signatureBits) +
      history * lineBits +
      Bits.MissRate
    );
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    if (!access.hit && !access.merged) this.countMiss();
    const pc = access.pc | 0;
    const line = access.line | 0;
    const slot = this.table.slotOf(pc);
    const claim = this.table.claim(pc);
    if (claim !== Claim.Known) {
      if (claim === Claim.Taken) this.startEntry(slot, line);
      this.counters.unknown++;
      propose(this.host, access, 1, this.hint(IpClass.NextLine, 1));
    } else if (this.train(slot, line) && !this.prefetchByClass(slot, access) && this.isNextLineAllowed) {
      this.counters.nextLine++;
      propose(this.host, access, 1, this.hint(IpClass.NextLine, 1));
    }
  }

  private countMiss(): void {
    const { sample, host } = this;
    if (++sample.misses < MISSES_PER_SAMPLE) return;
    this.isNextLineAllowed = 1000 * sample.misses <= this.missRateLimit * (host.cycle - sample.startCycle);
    sample.misses = 0;
    sample.startCycle = host.cycle;
  }

  private startEntry(slot: number, line: number): void {
    this.lastLines[slot] = line;
    this.signatures[slot] = 0;
    this.constant.reset(slot);
    this.streams.reset(slot);
  }

  /** False if the instruction is at the same place in a page as last time, which teaches nothing. */
  private train(slot: number, line: number): boolean {
    const { linesPerPage } = this.host;
    const last = this.lastLines[slot];
    let stride = (line & (linesPerPage - 1)) - (last & (linesPerPage - 1));
    if (stride === 0) return false;
    // A change of page is taken for a step into the neighbouring virtual page, wherever its frame is.
    if (((line ^ last) & -linesPerPage) !== 0) stride += stride < 0 ? linesPerPage : -linesPerPage;
    this.lastLines[slot] = line;
    this.constant.train(slot, stride);
    this.bySignature.train(this.signatures[slot], stride);
    this.signatures[slot] = this.extend(this.signatures[slot], stride);
    return true;
  }

  /** Whether the first class that fits had any line in the page to ask for. */
  private prefetchByClass(slot: number, access: AccessEvent): boolean {
    const { host, degree } = this;
    const direction = this.streams.observe(slot, access.line | 0);
    if (direction !== 0) {
      this.counters.stream++;
      return proposeRun(host, access, direction, 2 * degree, this.hint(IpClass.Stream, direction));
    }
    if (this.constant.confidences[slot] < CONFIDENT_STRIDE) return this.followSignature(slot, access);
    this.counters.constantStride++;
    const stride = this.constant.strides[slot];
    return proposeRun(host, access, stride, degree, this.hint(IpClass.ConstantStride, stride));
  }

  private followSignature(slot: number, access: AccessEvent): boolean {
    const { strides, confidences } = this.bySignature;
    let signature = this.signatures[slot];
    let offset = 0;
    let proposed = false;
    for (let step = 0; step < this.degree && strides[signature] !== 0; step++) {
      offset += strides[signature];
      if (!staysInPage(access.line, offset, this.host.linesPerPage)) break;
      if (confidences[signature] > 0)
        proposed = propose(this.host, access, offset, this.hint(IpClass.Complex, 0));
      signature = this.extend(signature, strides[signature]);
    }
    if (proposed) this.counters.complex++;
    return proposed;
  }

  /** A stride enters a signature as sign and magnitude. */
  private extend(signature: number, stride: number): number {
    const code = stride < 0 ? this.host.linesPerPage - stride : stride;
    return ((signature << 1) ^ code) & ((1 << this.parameters.signatureBits) - 1);
  }

  private hint(ipClass: IpClass, stride: number): number {
    return packHint(ipClass, stride, this.isNextLineAllowed);
  }
}
