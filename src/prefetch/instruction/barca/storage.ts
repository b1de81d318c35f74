import { bitsFor } from '../../../kernel/bits.js';
import type { CacheFacts } from '../../prefetcher.js';
import { ShadowTags } from '../shadow-tags.js';
import type { BarcaParameters } from './settings.js';

const enum Bits {
  Address = 64,
  Probability = 64,
}

/** By the paper's accounting, which gives an area as many bits as a line. */
export function storageBits(parameters: BarcaParameters, cache: CacheFacts): number {
  const { sets, ways, regionLines, areas, returnStack } = parameters;
  const line = Bits.Address - bitsFor(cache.lineSize);
  const region = line - Math.floor(Math.log2(regionLines));
  const node = bitsFor(areas) + parameters.offsetBits;
  const source = Math.max(0, node - bitsFor(sets));
  const flags = 1 + (returnStack > 0 ? 1 : 0) + (parameters.patterns ? regionLines : 0);
  const pointer = bitsFor(sets * ways);
  const result = pointer + Bits.Probability + bitsFor(parameters.forkDepth + 1);
  const candidate = line + result;
  return (
    sets * ways * (source + node + parameters.countBits + flags) +
    areas * line +
    ShadowTags.storageBits(cache, parameters.shadowTagBits, 1 + pointer) +
    parameters.recentSearches * region +
    (parameters.mainQueue + parameters.spareQueue) * candidate +
    // The search's results, frontier, candidates and filter of duplicates.
    parameters.results * (result + 2 * candidate + line) +
    returnStack * Bits.Address
  );
}
