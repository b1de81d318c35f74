import { Delay, MAX_CORES } from '../ports/feedback.js';
import type { Banks } from './banks.js';
import { Command } from './command.js';
import type { Contention } from './contention.js';
import type { Device } from './device.js';
import type { RequestQueue } from './request-queue.js';
import { Row, type Request } from './request.js';

const enum Core {
  None = -1,
}

/** What a core has waiting behind a prefetch. The higher value stands for both. */
const enum Victim {
  None,
  Prefetch,
  Demand,
}

/**
 * Watches the banks of one channel for contention, and changes nothing. A bank serves a request while one
 * of its commands is at work: for tRP, for tRCD, or until the data ends. Cycles are DRAM cycles.
 */
export class BankObserver {
  /** By bank. */
  private readonly served: Int8Array;
  private readonly busyUntil: Float64Array;
  private readonly countedUntil: Float64Array;
  /** By bank, then core. */
  private readonly queuedReads: Uint16Array;
  private readonly lastRows: Int32Array;
  /** The core whose prefetch closed the last row. */
  private readonly closedBy: Int8Array;
  /** By core; all `None` between calls. */
  private readonly victims = new Uint8Array(MAX_CORES);

  constructor(
    private readonly contention: Contention,
    private readonly device: Device,
    private readonly banks: Banks,
    private readonly reads: RequestQueue,
    private readonly coreCyclesPerDramCycle: number,
  ) {
    const count = banks.openRows.length;
    this.served = new Int8Array(count);
    this.busyUntil = new Float64Array(count);
    this.countedUntil = new Float64Array(count);
    this.queuedReads = new Uint16Array(count * MAX_CORES);
    this.lastRows = new Int32Array(count * MAX_CORES).fill(Row.None);
    this.closedBy = new Int8Array(count * MAX_CORES).fill(Core.None);
  }

  readQueued(bank: number, core: number, cycle: number): void {
    const { contention } = this;
    this.count(bank, cycle);
    contention.cores = Math.max(contention.cores, core + 1);
    if (this.queuedReads[bank * MAX_CORES + core]++ === 0) contention.banksAwaited[core]++;
  }

  readLeft(bank: number, core: number, cycle: number): void {
    this.count(bank, cycle);
    if (--this.queuedReads[bank * MAX_CORES + core] === 0) this.contention.banksAwaited[core]--;
  }

  /** Called just before the request's next command is issued. */
  issuing(request: Request, cycle: number): void {
    const { bank, command } = request;
    const { core } = request.message;
    this.count(bank, cycle);
    this.served[bank] = core;
    this.busyUntil[bank] = cycle + this.durationOf(command);
    request.startedAt = Math.min(request.startedAt, cycle);
    if (command === Command.Precharge) return this.closing(request);
    if (command === Command.Activate) return this.opening(request, cycle);
    if (command === Command.Write || request.burstsLeft > 1) return;
    this.lastRows[bank * MAX_CORES + core] = request.row;
    this.closedBy[bank * MAX_CORES + core] = Core.None;
    if (request.isPrefetch) {
      this.blameForBank(request);
      this.blameForBus(request, cycle);
    }
    this.readLeft(bank, core, cycle);
  }

  /** The refresh would have closed every row anyway. */
  refreshed(): void {
    this.lastRows.fill(Row.None);
  }

  banksServing(core: number, cycle: number): number {
    let banks = 0;
    for (let bank = 0; bank < this.served.length; bank++) {
      if (this.served[bank] === core && this.busyUntil[bank] > cycle) banks++;
    }
    return banks;
  }

  settle(cycle: number): void {
    for (let bank = 0; bank < this.served.length; bank++) this.count(bank, cycle);
  }

  private count(bank: number, cycle: number): void {
    const { contention } = this;
    const span = Math.min(cycle, this.busyUntil[bank]) - this.countedUntil[bank];
    this.countedUntil[bank] = Math.max(cycle, this.countedUntil[bank]);
    if (span <= 0) return;
    const served = this.served[bank];
    contention.used[served] += span;
    for (let core = 0; core < contention.cores; core++) {
      if (core !== served && this.queuedReads[bank * MAX_CORES + core] > 0) contention.waited[core] += span;
    }
  }

  private durationOf(command: Command): number {
    const { tRP, tRCD, tCL, tCWL, tBL } = this.device;
    if (command === Command.Precharge) return tRP;
    if (command === Command.Activate) return tRCD;
    return (command === Command.Read ? tCL : tCWL) + tBL;
  }

  private closing({ bank, isPrefetch, message }: Request): void {
    const row = this.banks.openRows[bank];
    for (let i = bank * MAX_CORES, end = i + this.contention.cores; i < end; i++) {
      if (this.lastRows[i] === row) this.closedBy[i] = isPrefetch ? message.core : Core.None;
    }
  }

  private opening(request: Request, cycle: number): void {
    const { contention, device } = this;
    const { core } = request.message;
    const entry = request.bank * MAX_CORES + core;
    const offender = this.closedBy[entry];
    if (!request.isRead || offender === Core.None || this.lastRows[entry] !== request.row) return;
    this.closedBy[entry] = Core.None;
    const cycles = (device.tRP + device.tRCD) * this.coreCyclesPerDramCycle;
    const parallelism = contention.banksServing(core, cycle);
    contention.report(Delay.Row, offender, core, request.isPrefetch, cycles / parallelism);
  }

  private blameForBank(prefetch: Request): void {
    for (let other = this.reads.oldest[prefetch.bank]; other !== null; other = other.next) {
      if (other !== prefetch) this.markVictim(other);
    }
    this.reportVictims(Delay.Bank, prefetch, this.busyUntil[prefetch.bank] - prefetch.startedAt);
  }

  /** The victims are the reads of other banks that lack nothing but the bus. */
  private blameForBus(prefetch: Request, cycle: number): void {
    const { choices, busyBanks } = this.reads;
    for (let place = 0; place < busyBanks; place++) {
      const other = choices[place];
      const isReady = other.hitsRow && this.banks.timing.gates[other.bankGate] <= cycle;
      if (isReady && other !== prefetch) this.markVictim(other);
    }
    this.reportVictims(Delay.Bus, prefetch, this.device.tBL * this.device.burstsPerLine);
  }

  private markVictim({ isPrefetch, message: { core } }: Request): void {
    this.victims[core] = Math.max(this.victims[core], isPrefetch ? Victim.Prefetch : Victim.Demand);
  }

  private reportVictims(kind: Delay, prefetch: Request, dramCycles: number): void {
    const { contention, victims } = this;
    for (let core = 0; core < contention.cores; core++) {
      if (victims[core] === Victim.None) continue;
      const parallelism = kind === Delay.Bank ? contention.banksAwaited[core] : 1;
      const cycles = (dramCycles * this.coreCyclesPerDramCycle) / parallelism;
      contention.report(kind, prefetch.message.core, core, victims[core] === Victim.Prefetch, cycles);
      victims[core] = Victim.None;
    }
  }
}
