import type { Counters } from '../../../kernel/statistics.js';
import { definePrefetcher } from '../../prefetcher.js';
import type { AccessEvent, FillEvent, InstructionEvent, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { LineScanner } from '../scanning/line-scanner.js';
import { LoadTable } from '../scanning/load-table.js';
import { ThreeStrides } from '../scanning/three-strides.js';
import { CallGraphScanner } from './call-graph-scanner.js';
import { CallStacks } from './call-stacks.js';
import { LoadTargetBuffer } from './load-target-buffer.js';
import { ipuLtbSchema, type IpuLtbParameters } from './settings.js';

/** The two units share nothing. */
class IpuLtbPrefetcher implements Prefetcher {
  readonly counters: Counters;
  readonly ipu: CallGraphScanner;
  private readonly ltb: LoadTargetBuffer | null;

  constructor(parameters: IpuLtbParameters, host: PrefetchHost) {
    this.ipu = new CallGraphScanner(parameters, host);
    this.ltb = parameters.ltb ? new LoadTargetBuffer(parameters, host) : null;
    this.counters = { ipu: this.ipu.counters, ...this.ltb?.counters };
  }

  onAccess(access: AccessEvent): void {
    this.ipu.fetchAccessed(access);
  }

  onBranch(branch: InstructionEvent): void {
    this.ipu.fetchBranched(branch);
  }

  onFill(fill: FillEvent): void {
    this.ipu.filled(fill.line);
  }

  onTick(): number {
    return this.ipu.tick();
  }

  onDataAccess(access: AccessEvent): void {
    this.ltb?.onDataAccess(access);
  }
}

export const ipuLtb = definePrefetcher({
  name: 'ipu-ltb',
  summary: 'Scans code along the call graph for the L1I, and follows the strides of loads for the L1D.',
  source:
    'C. R. Harmon, B. Appelbe and R. Das, "IPU/LTB: A Method for Reducing Effective Memory Latency", 1997',
  levels: ['l1i'],
  parameters: ipuLtbSchema,
  needsWith: ({ ipu }) => (ipu ? ['code'] : []),
  servesL1d: ({ ltb }) => ltb,
  obstacle: ({ ipu, ltb }) => (ipu || ltb ? undefined : 'does nothing without ipu and ltb; switch one on'),
  storageBits: (parameters) =>
    (parameters.ipu ? LineScanner.storageBits + CallStacks.storageBits(parameters.stackEntries) : 0) +
    (parameters.ltb ? LoadTable.storageBits(parameters, ThreeStrides.bitsPerEntry) : 0),
  create: (parameters, host) =>
    parameters.ipu ? new IpuLtbPrefetcher(parameters, host) : new LoadTargetBuffer(parameters, host),
});
