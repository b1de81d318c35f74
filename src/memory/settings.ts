import * as z from 'zod';
import { bytes, choice, flag, integer, section } from '../kernel/settings.js';

/** Marks a key that has an effect only when other keys of this section have the given values. */
function onlyWith<Schema extends z.ZodType>(
  values: Record<string, string | string[] | boolean>,
  schema: Schema,
): Schema {
  return schema.meta({ ...schema.meta(), onlyWith: values });
}

function fixed<Schema extends z.ZodType>(schema: Schema): Schema {
  return onlyWith({ kind: 'fixed' }, schema);
}

function dram<Schema extends z.ZodType>(schema: Schema): Schema {
  return onlyWith({ kind: 'dram' }, schema);
}

/** A figure that comes from the standard unless it is set. */
function override(min: number, max: number, description: string): z.ZodOptional<z.ZodInt> {
  return dram(z.int().min(min).max(max).optional().describe(`${description} (default: the standard's)`));
}

function timing(min: number, description: string): z.ZodOptional<z.ZodInt> {
  return override(min, 1_000_000, `DRAM cycles ${description}`);
}

function share(fallback: number, description: string): z.ZodDefault<z.ZodNumber> {
  return dram(z.number().min(0).max(1).default(fallback).describe(description));
}

const ADAPTIVE = ['padc', 'thread-criticality'] as const;
const PREFETCH_AWARE = ['demand-first', 'demand-first-fcfs', ...ADAPTIVE] as const;

function scheduledBy<Schema extends z.ZodType>(names: readonly string[], schema: Schema): Schema {
  return onlyWith({ kind: 'dram', scheduler: [...names] }, schema);
}

export const memorySettings = section({
  kind: choice(['dram', 'fixed'], 'dram', 'A DRAM controller, or a memory with one latency'),

  latency: fixed(integer(200, 1, 1_000_000, 'Core cycles for a read')),
  interval: fixed(integer(0, 0, 100_000, 'Least core cycles between two requests; 0 for no limit')),
  size: fixed(bytes(2 ** 33, 2 ** 24, 2 ** 44, 'Capacity, a power of two')),

  standard: dram(choice(['DDR3-1600', 'DDR4-3200', 'DDR5-4800'], 'DDR4-3200', 'Timings and geometry')),
  channels: dram(integer(1, 1, 64, 'Independent channels, a power of two')),
  ranks: dram(integer(1, 1, 8, 'Ranks on each channel, a power of two')),
  controllerLatency: dram(
    integer(60, 0, 100_000, 'Core cycles that the controller and its link add to a read'),
  ),
  readQueue: dram(integer(64, 1, 1024, 'Reads that each channel can choose from')),
  writeQueue: dram(integer(64, 1, 1024, 'Writes that each channel can hold')),
  scheduler: dram(
    choice(['fr-fcfs', 'oldest-first', ...PREFETCH_AWARE], 'fr-fcfs', 'Which request goes next'),
  ),
  starvationCap: scheduledBy(
    ['fr-fcfs', 'demand-first', ...ADAPTIVE],
    integer(16, 1, 1_000_000, 'Row hits that may overtake an older request'),
  ),
  longestWait: scheduledBy(
    PREFETCH_AWARE,
    integer(100_000, 1, 500_000, 'Core cycles after which a queued read goes first, whatever its rank'),
  ),
  accuracyThreshold: scheduledBy(
    ADAPTIVE,
    share(0.85, "The accuracy from which a core's prefetches rank with demands"),
  ),
  accuracyInterval: scheduledBy(
    ADAPTIVE,
    integer(100_000, 100, 1_000_000_000, 'Core cycles over which accuracy is measured'),
  ),
  dropPrefetches: scheduledBy(ADAPTIVE, flag(true, 'Cancel the prefetches that have waited too long')),
  dropAges: onlyWith(
    { kind: 'dram', scheduler: [...ADAPTIVE], dropPrefetches: true },
    z
      .array(z.int().min(1).max(1_000_000))
      .length(4)
      .default([100, 1500, 50_000, 100_000])
      .describe('Core cycles until a prefetch is dropped: at an accuracy under 10%, 30%, 70%, and above'),
  ),
  countInterference: dram(flag(false, "Count the delays that each core's prefetches cause each other core")),
  drainHigh: share(0.875, 'Writes go before reads once this share of the write queue is full'),
  drainLow: share(0.5, 'Reads go first again once less than this share of the write queue is full'),
  turnaround: dram(integer(0, 0, 10_000, 'DRAM cycles without data after a change between reads and writes')),
  holdBank: dram(flag(false, 'A bank takes no command until the data of its last access has left the bus')),
  mapping: dram(
    choice(
      ['group-interleaved', 'bank-interleaved', 'row-interleaved'],
      'group-interleaved',
      'Where consecutive lines go: round the bank groups, round all banks, or along one row',
    ),
  ),
  xorMapping: dram(flag(true, 'Xor the channel, bank group and bank with the row, to spread strides')),
  refresh: dram(flag(true, 'Refresh all banks every tREFI')),

  dataRate: override(100, 100_000, 'Million transfers a second, two in each DRAM cycle'),
  channelBytes: override(1, 128, 'Width of a channel, a power of two'),
  bankGroups: override(1, 16, 'Bank groups in a rank, a power of two'),
  banksPerGroup: override(1, 64, 'Banks in a group, a power of two'),
  rows: override(16, 2 ** 24, 'Rows in a bank, a power of two'),
  columns: override(16, 2 ** 16, 'Columns in a row, each as wide as the channel; a power of two'),

  tBL: override(1, 64, 'DRAM cycles that a burst takes on the bus, a power of two'),
  tCL: timing(1, 'from a read to its data'),
  tCWL: timing(1, 'from a write to its data'),
  tRCD: timing(1, 'from an activate to a read or write'),
  tRP: timing(1, 'from a precharge to an activate'),
  tRAS: timing(0, 'from an activate to a precharge'),
  tRTP: timing(0, 'from a read to a precharge'),
  tWR: timing(0, 'from the end of write data to a precharge'),
  tCCDS: timing(0, 'between reads, or writes, in different bank groups'),
  tCCDL: timing(0, 'between reads in one bank group'),
  tCCDLWrite: timing(0, 'between writes in one bank group'),
  tRRDS: timing(0, 'between activates in different bank groups'),
  tRRDL: timing(0, 'between activates in one bank group'),
  tFAW: timing(0, 'in which a rank takes at most four activates'),
  tWTRS: timing(0, 'from the end of write data to a read in another bank group'),
  tWTRL: timing(0, 'from the end of write data to a read in the same bank group'),
  tCS: timing(0, 'between bursts of different ranks'),
  tRFC: onlyWith({ kind: 'dram', refresh: true }, timing(1, 'from a refresh to an activate')),
  tREFI: onlyWith({ kind: 'dram', refresh: true }, timing(1, 'between refreshes')),
});

export type MemorySettings = z.output<typeof memorySettings>;

export function isPrefetchAware({ scheduler }: MemorySettings): boolean {
  return PREFETCH_AWARE.some((name) => name === scheduler);
}

export function dropsPrefetches({ scheduler, dropPrefetches }: MemorySettings): boolean {
  return dropPrefetches && ADAPTIVE.some((name) => name === scheduler);
}
