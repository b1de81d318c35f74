// The options that pick bus events, and the lines that show them.
import type { Command } from 'commander';
import type { BusEvent, Draft, EventFilter } from '../../../clients/typescript/index.js';
import { printable } from '../../analysis/report-text.js';
import { nonEmpty, repeated, smallNumber } from '../option-values.js';

export interface AddressOptions {
  address?: string;
  physical?: boolean;
  core?: number;
}

export interface FilterOptions extends AddressOptions {
  component?: string[];
  kind?: string[];
}

export function addAddressOptions(command: Command, address: string, core: string): Command {
  return command
    .option('--address <address>', `${address}: a number, a symbol or FIRST..LAST`, nonEmpty)
    .option('--physical', 'the address is physical')
    .option('--core <n>', core, smallNumber);
}

export function addFilterOptions(command: Command, core: string): Command {
  return addAddressOptions(command, 'only events for this address', core)
    .option('--component <pattern>', 'only events that reach this component; may be repeated', repeated)
    .option('--kind <kind>', 'only events of this kind, such as GetM; may be repeated', repeated);
}

export function filterOf({ component, kind, address, physical, core }: FilterOptions): Draft<EventFilter> {
  return { components: component, kinds: kind, address, physical, core };
}

/** Events come one at a time, so the columns cannot be fitted to them. */
function aligned([cycle, sender, component, kind, core, address, rest]: string[]): string {
  const cells = [
    cycle.padStart(10),
    sender.padEnd(15),
    component.padEnd(15),
    kind.padEnd(12),
    core.padStart(4),
  ];
  return printable([...cells, address.padEnd(12), rest].join('  ').trimEnd());
}

export const EVENT_TITLES = aligned(['cycle', 'from', 'to', 'kind', 'core', 'address', 'about']);

export function eventLine(event: BusEvent): string {
  const { cycle, sender, component, kind, core, virtualAddress, address, origin, symbol, detail } = event;
  const about = [[origin, symbol].filter(Boolean).join(' of '), detail].filter(Boolean).join('; ');
  const line = virtualAddress || `p:${address}`;
  return aligned([String(cycle), sender || '-', component, kind, String(core), line, about]);
}
