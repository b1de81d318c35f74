import type { MemorySettings } from './settings.js';

const T_CAS = 24;
const T_RP = 24;
/** ChampSim enforces no tRAS. It uses the figure for the bus turnaround and to derive the refresh time. */
const T_RAS = 52;
const DEVICE_GIGABITS = 16;

/** The memory of ChampSim's default machine (commit 2ff25011). docs/memory.md gives the cause of each value. */
export const champSimMemorySettings = {
  kind: 'dram',
  standard: 'DDR4-3200',
  channels: 1,
  ranks: 1,
  bankGroups: 8,
  banksPerGroup: 4,
  mapping: 'bank-interleaved',
  xorMapping: true,

  controllerLatency: 0,
  readQueue: 64,
  writeQueue: 64,
  scheduler: 'oldest-first',
  holdBank: true,
  drainHigh: 7 / 8,
  drainLow: 6 / 8,
  turnaround: T_RAS,

  tCL: T_CAS,
  tCWL: T_CAS,
  tRCD: 24,
  tRP: T_RP,
  // A bank group rests for two transfers after a burst.
  tCCDL: 5,
  tCCDLWrite: 5,
  tRAS: 0,
  tRTP: 0,
  tWR: 0,
  tRRDS: 0,
  tRRDL: 0,
  tFAW: 0,
  tWTRS: 0,
  tWTRL: 0,
  tCS: 0,

  // ChampSim's refresh time includes closing the rows, which here takes tRP first.
  tRFC: Math.sqrt(DEVICE_GIGABITS) * T_RAS - T_RP,
  // 3 us: ChampSim rounds 32 ms / 8192 down to whole microseconds.
  tREFI: 4800,
} as const satisfies Partial<MemorySettings>;
