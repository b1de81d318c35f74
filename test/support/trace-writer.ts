export const SP = 6;
export const FLAGS = 25;
export const IP = 26;

type Address = number | bigint;

/** Lists fill a record's slots in order, so a 0 in one leaves a gap. */
export interface TraceRecord {
  ip: Address;
  /** By default, whether the record writes IP. */
  branch?: boolean;
  taken?: boolean;
  destinations?: number[];
  sources?: number[];
  loads?: Address[];
  stores?: Address[];
}

/** The registers that make a record each kind of branch: `{ ip, ...branches.conditional, taken }`. */
export const branches = {
  directJump: { destinations: [IP], sources: [IP], taken: true },
  indirectJump: { destinations: [IP], sources: [3], taken: true },
  conditional: { destinations: [IP], sources: [IP, FLAGS] },
  directCall: { destinations: [IP, SP], sources: [IP, SP], taken: true },
  indirectCall: { destinations: [IP, SP], sources: [IP, SP, 3], taken: true },
  return: { destinations: [IP, SP], sources: [SP], taken: true },
} satisfies Record<string, Partial<TraceRecord>>;

/** An uncompressed ChampSim trace. */
export function traceBytes(records: TraceRecord[], { cloudsuite = false } = {}): Buffer {
  const size = cloudsuite ? 96 : 64;
  const outputs = cloudsuite ? 4 : 2;
  const firstStore = cloudsuite ? 24 : 16;
  const bytes = Buffer.alloc(records.length * size);
  records.forEach(
    ({ ip, branch, taken, destinations = [], sources = [], loads = [], stores = [] }, index) => {
      if (
        Math.max(destinations.length, stores.length) > outputs ||
        Math.max(sources.length, loads.length) > 4
      ) {
        throw new Error(`record ${index} does not fit the layout`);
      }
      const at = index * size;
      const putAddress = (address: Address, offset: number) =>
        bytes.writeBigUInt64LE(BigInt(address), at + offset);
      putAddress(ip, 0);
      bytes[at + 8] = Number(branch ?? destinations.includes(IP));
      bytes[at + 9] = Number(taken ?? false);
      bytes.set(destinations, at + 10);
      bytes.set(sources, at + 10 + outputs);
      stores.forEach((address, slot) => putAddress(address, firstStore + 8 * slot));
      loads.forEach((address, slot) => putAddress(address, firstStore + 8 * (outputs + slot)));
    },
  );
  return bytes;
}
