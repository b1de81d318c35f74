import { InputError } from '../../kernel/errors.js';
import type { PrefetcherChoice } from '../prefetcher.js';
import type { CommonParameters, RootFigures, TreePrefetcherDefinition } from './definition.js';
import { safePrefetch } from './safe-prefetch.js';
import { treePrefetch } from './tree-prefetch.js';
import { wcetPrefetch } from './wcet-prefetch.js';

export const treePrefetchers: readonly TreePrefetcherDefinition[] = [
  treePrefetch,
  safePrefetch,
  wcetPrefetch,
];

/** A machine's choice of prefetcher for its tree. */
export interface TreePrefetching extends RootFigures {
  readonly name: string;
  readonly parameters: CommonParameters;
}

export function treePrefetcher(name: string): TreePrefetcherDefinition {
  const found = treePrefetchers.find((definition) => definition.name === name);
  if (found === undefined) throw new InputError(`there is no prefetcher for a memory tree named "${name}"`);
  return found;
}

export function treePrefetchingOf(picks: readonly PrefetcherChoice[]): TreePrefetching | null {
  if (picks.length === 0) return null;
  const [{ name }] = picks;
  const parameters = picks[0].parameters as unknown as CommonParameters;
  return { name, parameters, ...treePrefetcher(name).figures(parameters) };
}
