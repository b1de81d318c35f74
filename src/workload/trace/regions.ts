import { Damage, Ending } from './ending.js';

/**
 * A number cannot hold a 64-bit address, so each aligned 64 GiB region gets a small id at its first use.
 * An address keeps its low 36 bits under that id, and stays below 2^48. Region 0 is always id 0.
 */
const enum Region {
  /** The bits of an address's top half that lie inside its region. */
  InnerBits = 4,
  InnerMask = 15,
  Limit = 4096,
  RecentMask = 63,
}

export class RegionMap {
  /** By id: the address bits from 36 up. */
  readonly regions = [0];
  private readonly ids = new Map([[0, 0]]);
  /** A direct-mapped memo of `ids`, as (top half, mapped top half) pairs. */
  private readonly recent = new Int32Array(2 * (Region.RecentMask + 1));

  /** Maps the top half of an address, given as an int32. */
  mapTop(top: number): number {
    const slot = (Math.imul(top, 0x2c1b3c6d) >>> 26) * 2;
    if (this.recent[slot] !== top) {
      this.recent[slot + 1] =
        (this.idOf(top >>> Region.InnerBits) << Region.InnerBits) | (top & Region.InnerMask);
      this.recent[slot] = top;
    }
    return this.recent[slot + 1];
  }

  private idOf(region: number): number {
    let id = this.ids.get(region);
    if (id === undefined) {
      if (this.regions.length === Region.Limit) throw new Damage(Ending.TooManyRegions);
      id = this.regions.push(region) - 1;
      this.ids.set(region, id);
    }
    return id;
  }
}

/** Undoes the mapping. Null for a region that the trace has not used, as a prefetcher may ask for. */
export function realAddress(regions: readonly number[], address: number): bigint | null {
  const bits = 32 + Region.InnerBits;
  const region = regions[Math.floor(address / 2 ** bits)] as number | undefined;
  return region === undefined ? null : (BigInt(region) << BigInt(bits)) | BigInt(address % 2 ** bits);
}

/** Maps an address as the trace's own have been. Null for a region that it has not used. */
export function heldAddress(regions: readonly number[], address: bigint): number | null {
  const bits = 32 + Region.InnerBits;
  const id = regions.indexOf(Number(address >> BigInt(bits)));
  return id < 0 ? null : id * 2 ** bits + Number(BigInt.asUintN(bits, address));
}
