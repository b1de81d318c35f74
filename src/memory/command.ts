export const enum Command {
  Activate,
  Precharge,
  Read,
  Write,
  /** This and `Refresh` go to all banks of a rank. */
  PrechargeAll,
  Refresh,
}

/** One entry of the command log. The entries of a channel come in the order of their cycles. */
export interface IssuedCommand {
  command: Command;
  /** In DRAM cycles. */
  cycle: number;
  channel: number;
  rank: number;
  group: number;
  /** Within the group. */
  bank: number;
  /** For an activate, a read or a write. */
  row: number;
  /** For a refresh: how many earlier ones, one every tREFI with nothing between, the log leaves out. */
  omitted: number;
}
