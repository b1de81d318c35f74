import type { BFetchThesisParameters } from './settings.js';

const enum Bits {
  Valid = 1,
  /** A PC, its kind, and whether the branch is compressed. */
  Branch = 32 + 3 + 1,
  Value = 64,
  /** Register, displacement, committed value, offset, delta, skid and the loop flag. */
  Unit = 5 + 12 + Value + 3 * 32 + 1,
  Sample = Value + Valid,
  // The thesis gives these three as totals only.
  GenerateEntryPerUnit = 63,
  PrefetchEntry = 39,
  Buffers = 400 * 8,
  Estimator = 1024 * 5 + 4096 * 3,
}

/** In bits, by the rows of the thesis's Table 5.2. */
export function storageByStructure(parameters: BFetchThesisParameters): Record<string, number> {
  const { traceEntries, historyEntries, tagBits, units, patternBits, generateEntries, sample } = parameters;
  const unit = Bits.Unit + 2 * patternBits + (sample === 'shared' ? Bits.Sample : 0);
  return {
    traceCache: traceEntries * (Bits.Valid + tagBits + Bits.Branch),
    history: historyEntries * (Bits.Valid + tagBits + units * unit),
    generateDeque:
      generateEntries * units * (Bits.GenerateEntryPerUnit + (sample === 'shared' ? 0 : Bits.Sample)),
    prefetchDeque: parameters.prefetchEntries * Bits.PrefetchEntry,
    registers: 32 * Bits.Value,
    unitAllocation: 32 * units,
    estimator: Bits.Estimator,
    buffers: Bits.Buffers,
  };
}
