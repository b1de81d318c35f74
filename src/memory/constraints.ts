import { Command } from './command.js';
import type { Device } from './device.js';

/** Which banks a constraint binds, seen from the bank of the earlier command. */
export const enum Scope {
  Bank,
  Group,
  Rank,
  OtherRanks,
}

/** After `earlier`, no `later` may go to a bank in `scope` for `gap` cycles. */
export type Constraint = readonly [scope: Scope, earlier: Command, later: Command, gap: number];

/** All pairwise constraints. `CommandTiming` adds the window of four activates and the command bus. */
export function constraintsOf(device: Device, holdBank: boolean): Constraint[] {
  const { tBL, tCL, tCWL, tCS } = device;
  const readEnd = tCL + tBL;
  const writeEnd = tCWL + tBL;
  const constraints: Constraint[] = [
    [Scope.Bank, Command.Activate, Command.Read, device.tRCD],
    [Scope.Bank, Command.Activate, Command.Write, device.tRCD],
    [Scope.Bank, Command.Activate, Command.Precharge, device.tRAS],
    [Scope.Bank, Command.Precharge, Command.Activate, device.tRP],
    [Scope.Bank, Command.Read, Command.Precharge, device.tRTP],
    [Scope.Bank, Command.Write, Command.Precharge, writeEnd + device.tWR],

    [Scope.Group, Command.Activate, Command.Activate, device.tRRDL],
    [Scope.Group, Command.Read, Command.Read, device.tCCDL],
    [Scope.Group, Command.Write, Command.Write, device.tCCDLWrite],
    [Scope.Group, Command.Write, Command.Read, writeEnd + device.tWTRL],

    [Scope.Rank, Command.Activate, Command.Activate, device.tRRDS],
    [Scope.Rank, Command.Read, Command.Read, Math.max(device.tCCDS, tBL)],
    [Scope.Rank, Command.Write, Command.Write, Math.max(device.tCCDS, tBL)],
    [Scope.Rank, Command.Write, Command.Read, writeEnd + device.tWTRS],
    [Scope.Rank, Command.Read, Command.Write, readEnd + device.readToWriteGap - tCWL],
    [Scope.Rank, Command.Precharge, Command.Precharge, device.prechargeGap],
    [Scope.Rank, Command.Precharge, Command.Refresh, device.tRP],
    [Scope.Rank, Command.PrechargeAll, Command.Refresh, device.tRP],
    [Scope.Rank, Command.Refresh, Command.Activate, device.tRFC],

    [Scope.OtherRanks, Command.Read, Command.Read, tBL + tCS],
    [Scope.OtherRanks, Command.Write, Command.Write, tBL + tCS],
    [Scope.OtherRanks, Command.Read, Command.Write, Math.max(tBL, readEnd - tCWL) + tCS],
    [Scope.OtherRanks, Command.Write, Command.Read, writeEnd + tCS - tCL],
  ];
  if (holdBank) {
    for (const later of [Command.Read, Command.Write, Command.Precharge]) {
      constraints.push(
        [Scope.Bank, Command.Read, later, readEnd],
        [Scope.Bank, Command.Write, later, writeEnd],
      );
    }
  }
  return constraints.filter(([scope]) => scope !== Scope.OtherRanks || device.ranks > 1);
}
