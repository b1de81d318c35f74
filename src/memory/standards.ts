import type { MemorySettings } from './settings.js';

/** One speed bin of one DRAM standard. Timings are in DRAM cycles; `memorySettings` describes them. */
export interface Standard {
  dataRate: number;
  channelBytes: number;
  bankGroups: number;
  banksPerGroup: number;
  rows: number;
  columns: number;
  tBL: number;
  tCL: number;
  tCWL: number;
  tRCD: number;
  tRP: number;
  tRAS: number;
  tRTP: number;
  tWR: number;
  tCCDS: number;
  tCCDL: number;
  tCCDLWrite: number;
  tRRDS: number;
  tRRDL: number;
  tFAW: number;
  tWTRS: number;
  tWTRL: number;
  tCS: number;
  tRFC: number;
  tREFI: number;
  /** Idle cycles on the data bus between a read and a write of one rank. */
  readToWriteGap: number;
  /** Least cycles between precharges of one rank. */
  prechargeGap: number;
  /** Cycles for which an activate, a read or a write holds the command bus. */
  commandCycles: number;
}

// Figures from Ramulator 2.1: DDR3-1600K 4 Gb x8, DDR4-3200AA 8 Gb x8, DDR5-4800AN 16 Gb x8.
// prettier-ignore
export const standards: Readonly<Record<MemorySettings['standard'], Readonly<Standard>>> = {
  'DDR3-1600': {
    dataRate: 1600, channelBytes: 8, bankGroups: 1, banksPerGroup: 8, rows: 65536, columns: 1024,
    tBL: 4, tCL: 11, tCWL: 8, tRCD: 11, tRP: 11, tRAS: 28, tRTP: 6, tWR: 12,
    tCCDS: 4, tCCDL: 4, tCCDLWrite: 4, tRRDS: 5, tRRDL: 5, tFAW: 24, tWTRS: 6, tWTRL: 6, tCS: 2,
    tRFC: 208, tREFI: 6240, readToWriteGap: 2, prechargeGap: 1, commandCycles: 1,
  },
  'DDR4-3200': {
    dataRate: 3200, channelBytes: 8, bankGroups: 4, banksPerGroup: 4, rows: 65536, columns: 1024,
    tBL: 4, tCL: 22, tCWL: 16, tRCD: 22, tRP: 22, tRAS: 52, tRTP: 12, tWR: 24,
    tCCDS: 4, tCCDL: 8, tCCDLWrite: 8, tRRDS: 4, tRRDL: 8, tFAW: 34, tWTRS: 4, tWTRL: 12, tCS: 2,
    tRFC: 576, tREFI: 12480, readToWriteGap: 2, prechargeGap: 1, commandCycles: 1,
  },
  'DDR5-4800': {
    dataRate: 4800, channelBytes: 4, bankGroups: 8, banksPerGroup: 4, rows: 65536, columns: 1024,
    tBL: 8, tCL: 34, tCWL: 32, tRCD: 34, tRP: 34, tRAS: 77, tRTP: 18, tWR: 72,
    tCCDS: 8, tCCDL: 12, tCCDLWrite: 48, tRRDS: 8, tRRDL: 12, tFAW: 48, tWTRS: 6, tWTRL: 24, tCS: 2,
    tRFC: 710, tREFI: 9375, readToWriteGap: 4, prechargeGap: 2, commandCycles: 2,
  },
};
