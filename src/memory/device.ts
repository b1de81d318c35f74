import { isPowerOfTwo } from '../kernel/bits.js';
import { InputError } from '../kernel/errors.js';
import type { MemorySettings } from './settings.js';
import { standards, type Standard } from './standards.js';

/** The DRAM of one run: a standard with the user's overrides, and what follows from them. */
export interface Device extends Standard {
  channels: number;
  ranks: number;
  refresh: boolean;
  burstBytes: number;
  burstsPerLine: number;
  capacity: number;
}

const MAX_CAPACITY = 2 ** 44;
/** One row of every bank. Below this, the address bits under the row fit a 32-bit integer. */
const MAX_STRIPE_BYTES = 2 ** 34;

const POWERS_OF_TWO = [
  ...(['channels', 'ranks', 'bankGroups', 'banksPerGroup'] as const),
  ...(['rows', 'columns', 'channelBytes', 'tBL'] as const),
];

export function describeDevice(settings: MemorySettings, lineSize: number): Device {
  const standard = { ...standards[settings.standard] };
  const overrides: Partial<Standard> = settings;
  for (const key of Object.keys(standard) as (keyof Standard)[])
    standard[key] = overrides[key] ?? standard[key];

  const { channels, ranks, refresh } = settings;
  const { bankGroups, banksPerGroup, rows, columns, channelBytes, tBL } = standard;
  const burstBytes = 2 * tBL * channelBytes;
  const device = {
    ...standard,
    channels,
    ranks,
    refresh,
    burstBytes,
    burstsPerLine: Math.ceil(lineSize / burstBytes),
    capacity: channels * ranks * bankGroups * banksPerGroup * rows * columns * channelBytes,
  };
  checkGeometry(device, lineSize);
  if (refresh) checkRefresh(device, settings.turnaround);
  return device;
}

function checkGeometry(device: Device, lineSize: number): void {
  for (const key of POWERS_OF_TWO) {
    if (!isPowerOfTwo(device[key]))
      throw new InputError(`memory.${key} must be a power of two, not ${device[key]}`);
  }
  const rowBytes = device.columns * device.channelBytes;
  const accessBytes = Math.max(lineSize, device.burstBytes);
  if (rowBytes < accessBytes) {
    throw new InputError(
      `a DRAM row of ${rowBytes} bytes cannot hold an access of ${accessBytes}: raise memory.columns`,
    );
  }
  if (device.capacity > MAX_CAPACITY || device.capacity / device.rows > MAX_STRIPE_BYTES) {
    throw new InputError(
      'the DRAM is larger than 16 TiB, or 16 GiB in one row of all banks: ' +
        'lower memory.channels, memory.ranks, memory.rows or memory.columns',
    );
  }
}

/** Between two refreshes there must be time to close a row, open another and reach its data. */
function checkRefresh(device: Device, turnaround: number): void {
  const { tBL, tCL, tCWL, tRAS, tRTP, tWR, tRP, tRFC, tRCD, tREFI } = device;
  const closing = Math.max(tRAS, tRTP, tCL + tBL, tCWL + tBL + tWR) + tRP + 2 * device.ranks;
  const activateGap = Math.max(device.tFAW, device.tRRDS, device.tRRDL);
  const columnGap = Math.max(device.tCCDS, device.tCCDL, device.tCCDLWrite, device.tWTRS, device.tWTRL);
  const least = closing + tRFC + activateGap + tRCD + columnGap + device.tCS + turnaround + tCL + tCWL + tBL;
  if (tREFI < least) {
    throw new InputError(
      `memory.tREFI of ${tREFI} leaves no time between refreshes with these timings: raise it to ${least} or more`,
    );
  }
}
