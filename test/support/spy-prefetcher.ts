import * as z from 'zod';
import type { Prefetcher, PrefetcherDefinition, PrefetchHost } from '../../src/prefetch/prefetcher.js';
import { prefetcherDefinitions } from '../../src/prefetch/registry.js';
import { simulate, type Options } from './simulate.js';

/** Simulates with a prefetcher that the test writes in place: at the L1I, unless `definition` says otherwise. */
export function simulateWithSpy(
  workload: string,
  create: (host: PrefetchHost) => Prefetcher,
  options: Options = {},
  definition: Partial<PrefetcherDefinition> = {},
) {
  const registered = prefetcherDefinitions as PrefetcherDefinition[];
  const { levels = ['l1i'] } = definition;
  const blank = { name: 'spy', summary: '', parameters: z.strictObject({}), storageBits: () => 0 };
  registered.push({ ...blank, ...definition, levels, create: (_, host) => create(host) });
  try {
    const set = [`${levels[0]}.prefetcher=spy`, ...(options.set ?? [])];
    return simulate(workload, { check: true, ...options, set });
  } finally {
    registered.pop();
  }
}
