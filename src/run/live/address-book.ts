import { InputError } from '../../kernel/errors.js';
import { Page } from '../../ports/cache.js';
import { hex } from '../../riscv/guest-fault.js';
import { TraceWorkload } from '../../workload/trace/trace-workload.js';
import type { Simulation } from '../simulation.js';
import type { Tenant } from '../workloads/tenant.js';
import { parseRange, parseRangeFor, type AddressRange } from './address-range.js';
import { checkCore, chosenSeats, profilerOf, seatsOf, type Seat } from './seats.js';

/** Up to here a trace's addresses are kept as they are. */
const PLAIN_ADDRESSES = 2 ** 36;

export interface AddressChoice {
  address: string;
  physical: boolean;
  core?: number;
}

/** A virtual address, as its core holds it. */
export interface Place {
  tenant: Tenant;
  address: number;
}

/** The address that the workload itself uses; a trace's may need all 64 bits. */
export function ownAddress({ workload }: Tenant, address: number): number | bigint {
  if (address < PLAIN_ADDRESSES || !(workload instanceof TraceWorkload)) return address;
  return workload.realAddress(address) ?? address;
}

export function addressText(tenant: Tenant, address: number): string {
  return `0x${ownAddress(tenant, address).toString(16)}`;
}

/** Goes between the physical addresses of the machine and the virtual ones of its workloads. */
export class AddressBook {
  private readonly seats: Seat[];

  constructor(private readonly simulation: Simulation) {
    this.seats = seatsOf(simulation);
  }

  /** Null for a page table, a page that nobody has, and generated traffic. */
  placeOf(physical: number): Place | null {
    const { machine, tenants } = this.simulation.parts;
    const frame = Math.floor(physical / Page.Bytes);
    for (const tenant of tenants) {
      const page = machine?.spaces[tenant.index].mappedPage(frame);
      if (page !== undefined) return { tenant, address: page * Page.Bytes + (physical % Page.Bytes) };
    }
    return null;
  }

  virtualText(physical: number): string {
    const place = this.placeOf(physical);
    return place === null ? '' : addressText(place.tenant, place.address);
  }

  symbolAt(place: Place | null): string {
    if (place === null) return '';
    const { tenant, address } = place;
    const variable = profilerOf(this.simulation, tenant)?.names.variableAt(address);
    return variable ?? tenant.process?.kernel.symbols.describe(address) ?? '';
  }

  /** Empty for 0, which stands for no instruction. */
  pcText(core: number, pc: number): string {
    const seat = this.seats.at(core);
    return seat === undefined || pc < 1 ? '' : addressText(seat.tenant, pc);
  }

  /** A test of whether so many bytes at a physical address overlap the chosen ones; null if none is chosen. */
  matcher({ address, physical, core }: AddressChoice): ((start: number, bytes: number) => boolean) | null {
    checkCore(this.simulation, core);
    if (address.trim() === '') {
      if (physical) throw new InputError('"physical" describes an address; give one, or leave it out');
      return null;
    }
    if (physical) {
      const range = parseRange(address, null);
      return (start, bytes) => range.overlaps(start, bytes);
    }
    const ranges = new Map(this.virtualRanges(address, core).map(({ tenant, range }) => [tenant, range]));
    return (start, bytes) => {
      const place = this.placeOf(start);
      return (
        place !== null &&
        ranges.get(place.tenant)?.overlaps(ownAddress(place.tenant, place.address), bytes) === true
      );
    };
  }

  /** The physical address of the first chosen byte. */
  physicalAddress({ address, physical, core }: AddressChoice): number {
    if (physical) {
      const { first } = parseRange(address, null);
      if (first >= 2n ** 48n) throw new InputError(`0x${first.toString(16)} lies beyond physical memory`);
      return Number(first);
    }
    const [{ tenant, range }] = this.virtualRanges(address, core);
    const { workload, index } = tenant;
    const held = workload instanceof TraceWorkload ? workload.heldAddress(range.first) : Number(range.first);
    const page = Math.floor((held ?? -1) / Page.Bytes);
    const frame = this.simulation.parts.machine?.spaces[index].mappedFrame(page);
    if (frame !== undefined) return frame * Page.Bytes + Number(range.first % BigInt(Page.Bytes));
    throw new InputError(
      `no core has used the page of 0x${range.first.toString(16)} in ${tenant.name} yet, so it is in no cache; ` +
        'run on, or give another address',
    );
  }

  /** The chosen bytes in a workload. */
  virtualRange(choice: AddressChoice): { tenant: Tenant; range: AddressRange } {
    if (!choice.physical) return this.virtualRanges(choice.address, choice.core)[0];
    const start = this.physicalAddress(choice);
    const place = this.placeOf(start);
    if (place === null) throw new InputError(`no workload has a page at the physical address ${hex(start)}`);
    const { first, last } = parseRange(choice.address, null);
    if (first / BigInt(Page.Bytes) !== last / BigInt(Page.Bytes))
      throw new InputError('a physical range has to lie within one page; shorten it');
    const ends = [place.address, place.address + Number(last - first)];
    return { tenant: place.tenant, range: parseRange([...new Set(ends)].join('..'), null) };
  }

  private virtualRanges(address: string, core: number | undefined): (Seat & { range: AddressRange })[] {
    if (this.seats.length === 0)
      throw new InputError('generated traffic has no virtual addresses; mark the address as physical');
    return parseRangeFor(address, chosenSeats(this.simulation, core));
  }
}
