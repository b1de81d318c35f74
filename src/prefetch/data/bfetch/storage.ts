import { bitsFor } from '../../../kernel/bits.js';
import { LoadCounter } from './load-filter.js';
import type { BFetchParameters, SBFetchParameters } from './settings.js';

const enum Bits {
  Word = 32,
  RegisterIndex = 5,
  Sequence = 8,
  CallDepth = 8,
  TraceEntry = 66,
  ConfidenceEstimator = 2048 * 8,
}

/** In bits: the structures that the paper lists, and those that they need and it leaves out. */
export interface Storage {
  listed: number;
  added: number;
}

export function bfetchStorage(parameters: BFetchParameters, cacheLines: number): Storage {
  const { historyEntries, slots, offsetBits, patternLines, maxDepth, loadHashBits } = parameters;
  const slot = Bits.RegisterIndex + Bits.Word + 2 * offsetBits + 2 * patternLines + 1 + bitsFor(maxDepth);
  const samples = Bits.Sequence + Bits.Word + slots * (Bits.RegisterIndex + Bits.Word);
  return {
    listed:
      parameters.traceEntries * Bits.TraceEntry +
      historyEntries * (Bits.Word + 1 + slots * slot) +
      32 * (Bits.Word + Bits.Sequence) +
      parameters.filterEntries * LoadCounter.Tables * LoadCounter.Bits +
      cacheLines * (loadHashBits + 1) +
      parameters.queueEntries * (Bits.Word + loadHashBits) +
      Bits.ConfidenceEstimator,
    added:
      historyEntries * slots * (loadHashBits + Bits.Word) +
      parameters.sampledBranches * samples +
      parameters.queueEntries * Bits.Sequence +
      32 * bitsFor(slots + 1),
  };
}

export function sbfetchStorage(parameters: SBFetchParameters, cacheLines: number): Storage {
  const { syncEntries, spinBranches, heldLocks, waitCommits, clearPeriod, invalidationEntries } = parameters;
  let { listed, added } = bfetchStorage(parameters, cacheLines);
  if (parameters.lockBypass) {
    // Its address, the last one polled, two spin branches and an exit; then its depth, count and flags.
    const wait = 5 * Bits.Word + Bits.CallDepth + bitsFor(waitCommits + 1) + 10;
    listed += syncEntries * (Bits.Word + 2);
    added +=
      syncEntries * (Bits.Word + bitsFor(syncEntries)) +
      spinBranches * (Bits.Word + bitsFor(spinBranches)) +
      heldLocks * (Bits.Word + Bits.CallDepth + 1) +
      parameters.queueEntries +
      Bits.CallDepth +
      wait;
  }
  if (parameters.invalidationFilter) {
    listed += invalidationEntries;
    added += bitsFor(clearPeriod + 1) + bitsFor(invalidationEntries);
    if (parameters.remoteSourceOnly) added += cacheLines;
  }
  return { listed, added };
}
