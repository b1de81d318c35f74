import { bitsFor } from '../kernel/bits.js';
import { Command } from './command.js';
import { constraintsOf, Scope } from './constraints.js';
import type { Device } from './device.js';
import type { Request } from './request.js';

const enum Layout {
  /** Each bank, group and rank has `1 << CommandBits` gates, one for each command. */
  CommandBits = 3,
  ActivatesPerWindow = 4,
}

interface Effect {
  readonly scope: Scope;
  readonly later: Command;
  readonly gap: number;
}

/** When each command may next go to each bank of one channel. */
export class CommandTiming {
  commandBusFreeAt = 0;
  /** The earliest cycle of each command, for every bank, then every group, then every rank. */
  readonly gates: Float64Array;
  /** The last activates of each rank, as a ring. */
  private readonly activates: Float64Array;
  private readonly oldestActivate: Uint8Array;
  /** By bank: where the gates of its group and its rank start. */
  readonly #groupGates: Int32Array;
  readonly #rankGates: Int32Array;
  readonly #firstRankGate: number;
  /** By command: the gates that it moves. */
  readonly #effects: Effect[][];
  readonly #device: Device;

  constructor(device: Device, holdBank: boolean) {
    const { ranks, bankGroups, banksPerGroup } = device;
    const groups = ranks * bankGroups;
    const banks = groups * banksPerGroup;
    const rankOf = (bank: number): number => bank >> bitsFor(banks / ranks);
    const gatesOf = (node: (bank: number) => number): Int32Array =>
      Int32Array.from({ length: banks }, (_, bank) => node(bank) << Layout.CommandBits);

    this.gates = new Float64Array((banks + groups + ranks) << Layout.CommandBits);
    this.activates = new Float64Array(ranks * Layout.ActivatesPerWindow).fill(-device.tFAW);
    this.oldestActivate = new Uint8Array(ranks);
    this.#groupGates = gatesOf((bank) => banks + rankOf(bank) * bankGroups + (bank % bankGroups));
    this.#rankGates = gatesOf((bank) => banks + groups + rankOf(bank));
    this.#firstRankGate = this.#rankGates[0];
    this.#effects = Array.from({ length: Command.Refresh + 1 }, () => []);
    for (const [scope, earlier, later, gap] of constraintsOf(device, holdBank)) {
      this.#effects[earlier].push({ scope, later, gap });
    }
    this.#device = device;
  }

  /** The first cycle in which the bank, its group and its rank all allow the command. */
  earliest(command: Command, bank: number): number {
    const { gates } = this;
    const group = gates[this.#groupGates[bank] + command];
    const rank = gates[this.#rankGates[bank] + command];
    return Math.max(gates[(bank << Layout.CommandBits) + command], group, rank);
  }

  setCommand(request: Request, command: Command): void {
    const { bank } = request;
    request.command = command;
    request.bankGate = (bank << Layout.CommandBits) + command;
    request.groupGate = this.#groupGates[bank] + command;
    request.rankGate = this.#rankGates[bank] + command;
  }

  record(command: Command, bank: number, cycle: number): void {
    const effects = this.#effects[command];
    const rankGate = this.#rankGates[bank];
    for (let index = 0; index < effects.length; index++) {
      const { scope, later, gap } = effects[index];
      if (scope === Scope.Bank) this.close((bank << Layout.CommandBits) + later, cycle + gap);
      else if (scope === Scope.Group) this.close(this.#groupGates[bank] + later, cycle + gap);
      else if (scope === Scope.Rank) this.close(rankGate + later, cycle + gap);
      else this.forbid(later, cycle + gap, rankGate);
    }
    if (command === Command.Activate) this.recordActivate(rankGate, cycle);
    const hasAddress = command === Command.Activate || command === Command.Read || command === Command.Write;
    this.commandBusFreeAt = cycle + (hasAddress ? this.#device.commandCycles : 1);
  }

  /** Keeps a command from every rank until `cycle`. */
  forbidEverywhere(command: Command, cycle: number): void {
    this.forbid(command, cycle, this.gates.length);
  }

  private forbid(command: Command, cycle: number, sparedRankGate: number): void {
    for (let gate = this.#firstRankGate; gate < this.gates.length; gate += 1 << Layout.CommandBits) {
      if (gate !== sparedRankGate) this.close(gate + command, cycle);
    }
  }

  private recordActivate(rankGate: number, cycle: number): void {
    const rank = (rankGate - this.#firstRankGate) >> Layout.CommandBits;
    const ring = rank * Layout.ActivatesPerWindow;
    this.activates[ring + this.oldestActivate[rank]] = cycle;
    const oldest = (this.oldestActivate[rank] + 1) % Layout.ActivatesPerWindow;
    this.oldestActivate[rank] = oldest;
    this.close(rankGate + Command.Activate, this.activates[ring + oldest] + this.#device.tFAW);
  }

  private close(gate: number, until: number): void {
    if (until > this.gates[gate]) this.gates[gate] = until;
  }
}
