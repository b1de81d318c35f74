import type { MemorySettings } from '../../src/memory/settings.js';
import { Rig } from './rig.js';

const LINES_PER_ROW = 128;
const BANKS = 8;

/** DDR3-1600 (11-11-11, bursts of 4) with a plain mapping, and a core cycle as long as a DRAM cycle. */
export function plainRig(settings: Partial<MemorySettings> = {}) {
  return new Rig(
    { standard: 'DDR3-1600', mapping: 'row-interleaved', xorMapping: false, refresh: false, ...settings },
    { clockMHz: 800 },
  );
}

export function lineAt(row: number, column = 0, bank = 0) {
  return (row * BANKS + bank) * LINES_PER_ROW + column;
}
