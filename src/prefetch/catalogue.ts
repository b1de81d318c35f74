import { InputError } from '../kernel/errors.js';
import type { PrefetcherDefinition } from './prefetcher.js';
import { prefetcherDefinitions, throttleDefinitions } from './registry.js';
import type { ThrottleDefinition } from './throttle/throttle.js';

export interface Mechanisms {
  readonly prefetchers: readonly PrefetcherDefinition[];
  readonly throttles: readonly ThrottleDefinition[];
}

/** What a machine may pick: the built-in mechanisms, then those of plug-ins. A run's is a host service. */
export class Catalogue implements Mechanisms {
  readonly prefetchers = [...prefetcherDefinitions];
  readonly throttles = [...throttleDefinitions];

  add({ prefetchers = [], throttles = [] }: Partial<Mechanisms>): this {
    this.prefetchers.push(...prefetchers);
    this.throttles.push(...throttles);
    return this;
  }

  prefetcher(name: string): PrefetcherDefinition {
    return named(this.prefetchers, name, 'prefetcher');
  }

  throttle(name: string): ThrottleDefinition {
    return named(this.throttles, name, 'throttle');
  }
}

function named<Definition extends { name: string }>(
  definitions: readonly Definition[],
  name: string,
  kind: string,
): Definition {
  const found = definitions.find((definition) => definition.name === name);
  if (found !== undefined) return found;
  throw new InputError(
    `there is no ${kind} named "${name}"; if a plug-in defines it, give that with --plugin`,
  );
}
