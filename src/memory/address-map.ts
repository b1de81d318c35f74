import { bitsFor } from '../kernel/bits.js';
import type { Device } from './device.js';
import type { MemorySettings } from './settings.js';

type Field = 'channel' | 'rank' | 'group' | 'bank' | 'column';

/** Address fields from the low end. The row is always on top. */
const orders: Readonly<Record<MemorySettings['mapping'], readonly Field[]>> = {
  'group-interleaved': ['channel', 'group', 'column', 'bank', 'rank'],
  'bank-interleaved': ['channel', 'group', 'bank', 'column', 'rank'],
  'row-interleaved': ['column', 'channel', 'group', 'bank', 'rank'],
};

/** Finds the place of a line. `locate` leaves its answer in fields, so as to allocate nothing. */
export class AddressMap {
  channel = 0;
  /** Within the channel: rank, then bank within the group, then group, from the high end. */
  bank = 0;
  row = 0;
  private readonly bits: Record<Field, number>;
  private readonly shifts: Record<Field, number> = { channel: 0, rank: 0, group: 0, bank: 0, column: 0 };
  private readonly linesPerRow: number;
  private readonly rowMask: number;
  private readonly xor: boolean;

  constructor(device: Device, settings: MemorySettings, lineSize: number) {
    const accessBytes = Math.max(lineSize, device.burstBytes);
    this.bits = {
      channel: bitsFor(device.channels),
      rank: bitsFor(device.ranks),
      group: bitsFor(device.bankGroups),
      bank: bitsFor(device.banksPerGroup),
      column: bitsFor((device.columns * device.channelBytes) / accessBytes),
    };
    let shift = bitsFor(accessBytes / lineSize);
    for (const field of orders[settings.mapping]) {
      this.shifts[field] = shift;
      shift += this.bits[field];
    }
    this.linesPerRow = 2 ** shift;
    this.rowMask = device.rows - 1;
    this.xor = settings.xorMapping;
  }

  locate(line: number): void {
    const { bits, shifts } = this;
    const low = line | 0;
    const row = Math.floor(line / this.linesPerRow) & this.rowMask;
    const bankBits = bits.group + bits.bank;
    let channel = slice(low, shifts.channel, bits.channel);
    let bank = (slice(low, shifts.bank, bits.bank) << bits.group) | slice(low, shifts.group, bits.group);
    if (this.xor) {
      channel ^= fold(row, bits.channel);
      bank ^= fold(row, bankBits);
    }
    this.channel = channel;
    this.bank = (slice(low, shifts.rank, bits.rank) << bankBits) | bank;
    this.row = row;
  }
}

function slice(value: number, shift: number, bits: number): number {
  return (value >> shift) & ((1 << bits) - 1);
}

/** The xor of all `bits`-wide pieces of `value`. */
function fold(value: number, bits: number): number {
  if (bits === 0) return 0;
  let folded = 0;
  for (let rest = value; rest !== 0; rest >>= bits) folded ^= rest;
  return slice(folded, 0, bits);
}
