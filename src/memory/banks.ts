import { bitsFor } from '../kernel/bits.js';
import type { Probe } from '../kernel/probe.js';
import { CommandChecker } from './command-checker.js';
import { CommandTiming } from './command-timing.js';
import { Command, type IssuedCommand } from './command.js';
import type { Device } from './device.js';
import { Row } from './request.js';

export interface BanksOptions {
  channel: number;
  holdBank: boolean;
  check: boolean;
  log: Probe<IssuedCommand>;
}

/** The banks of one channel: their open rows, their timing and their refresh. All cycles are DRAM cycles. */
export class Banks {
  readonly openRows: Int32Array;
  readonly timing: CommandTiming;
  /** No other command may be issued from this cycle on until `refresh` has been called. */
  refreshDue: number;
  private readonly rankShift: number;
  private readonly channel: number;
  private readonly checker: CommandChecker | null;
  readonly #log: Probe<IssuedCommand>;

  constructor(
    private readonly device: Device,
    { channel, holdBank, check, log }: BanksOptions,
  ) {
    this.rankShift = bitsFor(device.bankGroups * device.banksPerGroup);
    this.openRows = new Int32Array(device.ranks << this.rankShift).fill(Row.None);
    this.timing = new CommandTiming(device, holdBank);
    this.refreshDue = device.refresh ? device.tREFI : Infinity;
    this.channel = channel;
    this.checker = check ? new CommandChecker(device) : null;
    this.#log = log;
  }

  shareRank(bank: number, other: number): boolean {
    return bank >> this.rankShift === other >> this.rankShift;
  }

  issue(command: Command, bank: number, row: number, cycle: number, omitted = 0): void {
    this.timing.record(command, bank, cycle);
    if (command === Command.Activate) this.openRows[bank] = row;
    else if (command === Command.Precharge) this.openRows[bank] = Row.None;
    if (this.checker !== null || this.#log.active) this.report(command, bank, row, cycle, omitted);
  }

  /**
   * Issues the refreshes that have fallen due by `cycle`, each at the time it would have had. After the first
   * all banks are closed, so of the others only the last leaves a trace.
   */
  refresh(cycle: number): void {
    const { tREFI, ranks } = this.device;
    for (let rank = 0; rank < ranks; rank++) this.closeRank(rank);
    this.refreshRanks(0);
    if (cycle < this.refreshDue) return;
    const omitted = Math.floor((cycle - this.refreshDue) / tREFI);
    this.refreshDue += omitted * tREFI;
    this.refreshRanks(omitted);
  }

  private closeRank(rank: number): void {
    const { openRows, timing } = this;
    const first = rank << this.rankShift;
    let cycle = Math.max(this.refreshDue, timing.commandBusFreeAt);
    let anyOpen = false;
    for (let bank = first; bank < first + (1 << this.rankShift); bank++) {
      if (openRows[bank] === Row.None) continue;
      anyOpen = true;
      openRows[bank] = Row.None;
      cycle = Math.max(cycle, timing.earliest(Command.Precharge, bank));
    }
    if (anyOpen) this.issue(Command.PrechargeAll, first, Row.None, cycle);
  }

  private refreshRanks(omitted: number): void {
    const { timing } = this;
    for (let first = 0; first < this.openRows.length; first += 1 << this.rankShift) {
      const cycle = Math.max(
        this.refreshDue,
        timing.commandBusFreeAt,
        timing.earliest(Command.Refresh, first),
      );
      this.issue(Command.Refresh, first, Row.None, cycle, omitted);
    }
    this.refreshDue += this.device.tREFI;
  }

  private report(command: Command, bank: number, row: number, cycle: number, omitted: number): void {
    const { bankGroups, banksPerGroup } = this.device;
    const issued: IssuedCommand = {
      command,
      cycle,
      channel: this.channel,
      rank: bank >> this.rankShift,
      group: bank % bankGroups,
      bank: Math.floor(bank / bankGroups) % banksPerGroup,
      row,
      omitted,
    };
    if (this.#log.active) this.#log.emit(issued);
    // Called directly: RxJS would not let a subscriber's exception stop the run at this command.
    this.checker?.check(issued);
  }
}
