import { definePrefetcher } from '../../prefetcher.js';
import { BFetchEngine } from './engine.js';
import { bfetchSchema } from './settings.js';
import { bfetchStorage } from './storage.js';

export const bfetch = definePrefetcher({
  name: 'bfetch',
  summary: "Runs the branch predictor ahead of decode, and works out each block's loads from live registers.",
  source: 'D. Kadjo et al., "B-Fetch: Branch Prediction Directed Prefetching for Chip-Multiprocessors", 2014',
  levels: ['l1d'],
  needs: ['values'],
  watchesPredictions: true,
  // A predictor that trained at fetch would show walks the outcomes of branches that have not executed.
  implies: () => ({ 'core.branch.trainAtCommit': true }),
  parameters: bfetchSchema,
  storageBits(parameters, cache) {
    const { listed, added } = bfetchStorage(parameters, cache.lines);
    return listed + added;
  },
  create: (parameters, host) => new BFetchEngine(parameters, host),
});
