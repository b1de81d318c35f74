import { InvariantError } from '../kernel/errors.js';
import { Command, type IssuedCommand } from './command.js';
import type { Device } from './device.js';

const NAMES = ['ACT', 'PRE', 'RD', 'WR', 'PREA', 'REF'];

/** When a bank, a group or a rank last saw each command. */
class History {
  activate = -Infinity;
  precharge = -Infinity;
  read = -Infinity;
  write = -Infinity;
}

class BankHistory extends History {
  openRow: number | null = null;
}

class RankHistory extends History {
  readonly groups: History[];
  /** By group, then bank. */
  readonly banks: BankHistory[][];
  /** The last four, oldest first. */
  readonly activates = [-Infinity, -Infinity, -Infinity, -Infinity];
  refresh = -Infinity;
  refreshes = 0;

  constructor({ bankGroups, banksPerGroup }: Device) {
    super();
    this.groups = Array.from({ length: bankGroups }, () => new History());
    this.banks = this.groups.map(() => Array.from({ length: banksPerGroup }, () => new BankHistory()));
  }
}

/**
 * Checks the command log of one channel. The controller works forwards from a table of constraints; this
 * looks backwards from each command, and shares nothing with it but the device's figures.
 */
export class CommandChecker {
  private readonly ranks: RankHistory[];
  private commandBusFreeAt = 0;
  private dataBusFreeAt = -Infinity;
  private dataBusRank = 0;

  constructor(private readonly device: Device) {
    this.ranks = Array.from({ length: device.ranks }, () => new RankHistory(device));
  }

  /** Throws `InvariantError` if the command may not follow those seen so far. */
  check(issued: IssuedCommand): void {
    const { device } = this;
    const { command, cycle } = issued;
    const rank = this.ranks[issued.rank];
    const group = rank.groups[issued.group];
    const bank = rank.banks[issued.group][issued.bank];
    ensure(issued, cycle >= this.commandBusFreeAt, 'the command bus is busy');
    ensureGap(issued, rank.refresh, device.tRFC, 'tRFC');
    const isLate = device.refresh && cycle >= (rank.refreshes + issued.omitted + 2) * device.tREFI;
    ensure(issued, !isLate, 'a refresh is more than tREFI overdue');

    if (command === Command.Activate) this.activate(issued, rank, group, bank);
    else if (command === Command.Precharge) this.precharge(issued, rank, [bank]);
    else if (command === Command.PrechargeAll) this.precharge(issued, rank, rank.banks.flat());
    else if (command === Command.Refresh) this.refresh(issued, rank);
    else this.access(issued, rank, group, bank);
    const isLong = command === Command.Activate || command === Command.Read || command === Command.Write;
    this.commandBusFreeAt = cycle + (isLong ? device.commandCycles : 1);
  }

  private activate(issued: IssuedCommand, rank: RankHistory, group: History, bank: BankHistory): void {
    const { device } = this;
    ensure(issued, bank.openRow === null, 'the bank is already open');
    ensureGap(issued, bank.precharge, device.tRP, 'tRP');
    ensureGap(issued, bank.activate, device.tRAS + device.tRP, 'tRC');
    ensureGap(issued, group.activate, device.tRRDL, 'tRRD_L');
    ensureGap(issued, rank.activate, device.tRRDS, 'tRRD_S');
    ensureGap(issued, rank.activates[0], device.tFAW, 'tFAW');
    rank.activates.shift();
    rank.activates.push(issued.cycle);
    bank.openRow = issued.row;
    bank.activate = group.activate = rank.activate = issued.cycle;
  }

  private precharge(issued: IssuedCommand, rank: RankHistory, banks: BankHistory[]): void {
    const { device } = this;
    ensureGap(issued, rank.precharge, device.prechargeGap, 'tPPD');
    for (const bank of banks) {
      ensureGap(issued, bank.activate, device.tRAS, 'tRAS');
      ensureGap(issued, bank.read, device.tRTP, 'tRTP');
      ensureGap(issued, bank.write, device.tCWL + device.tBL + device.tWR, 'tWR');
      bank.openRow = null;
      bank.precharge = issued.cycle;
    }
    rank.precharge = issued.cycle;
  }

  private refresh(issued: IssuedCommand, rank: RankHistory): void {
    const allClosed = rank.banks.flat().every((bank) => bank.openRow === null);
    ensure(issued, allClosed, 'a bank is still open');
    ensureGap(issued, rank.precharge, this.device.tRP, 'tRP');
    rank.refresh = issued.cycle;
    rank.refreshes += 1 + issued.omitted;
    ensure(issued, issued.cycle >= rank.refreshes * this.device.tREFI, 'no refresh is due');
  }

  private access(issued: IssuedCommand, rank: RankHistory, group: History, bank: BankHistory): void {
    const { device } = this;
    const { tBL, tCL, tCWL, tCS } = device;
    const isRead = issued.command === Command.Read;
    ensure(issued, bank.openRow === issued.row, 'its row is not open');
    ensureGap(issued, bank.activate, device.tRCD, 'tRCD');
    for (const other of this.ranks) {
      if (other !== rank) ensureGap(issued, other.read, tBL + tCS, 'tCS');
    }
    if (isRead) {
      ensureGap(issued, group.read, device.tCCDL, 'tCCD_L');
      ensureGap(issued, rank.read, device.tCCDS, 'tCCD_S');
      ensureGap(issued, group.write, tCWL + tBL + device.tWTRL, 'tWTR_L');
      ensureGap(issued, rank.write, tCWL + tBL + device.tWTRS, 'tWTR_S');
      bank.read = group.read = rank.read = issued.cycle;
    } else {
      ensureGap(issued, group.write, device.tCCDLWrite, 'tCCD_L');
      ensureGap(issued, rank.write, device.tCCDS, 'tCCD_S');
      ensureGap(issued, rank.read, tCL + tBL + device.readToWriteGap - tCWL, 'tRTW');
      bank.write = group.write = rank.write = issued.cycle;
    }

    const dataAt = issued.cycle + (isRead ? tCL : tCWL);
    ensure(issued, dataAt >= this.dataBusFreeAt, 'the data bus is busy');
    const isHandedOver = issued.rank === this.dataBusRank || dataAt >= this.dataBusFreeAt + tCS;
    ensure(issued, isHandedOver, 'its data follows that of another rank within tCS');
    this.dataBusFreeAt = dataAt + tBL;
    this.dataBusRank = issued.rank;
  }
}

function ensureGap(issued: IssuedCommand, earlier: number, least: number, rule: string): void {
  const gap = issued.cycle - earlier;
  if (gap < least) ensure(issued, false, `${rule} needs a gap of ${least} cycles, not ${gap}`);
}

function ensure(issued: IssuedCommand, holds: boolean, otherwise: string): void {
  if (holds) return;
  const { command, cycle, channel, rank, group, bank } = issued;
  throw new InvariantError(
    `${NAMES[command]} in DRAM cycle ${cycle} to channel ${channel}, rank ${rank}, group ${group}, ` +
      `bank ${bank} is illegal: ${otherwise}`,
  );
}
