import { type Client, DaemonError, type Run } from '../../../clients/typescript/index.js';
import { InputError } from '../../kernel/errors.js';
import type { Variant } from '../../study/experiment.js';
import type { Screen } from '../screen.js';
import { type Choices, namedVariants, variedVariants } from '../variant-options.js';

/** Watching takes two subscriptions for each, of a connection's 256. */
const MAX_FORKS = 100;

export interface ForkOptions {
  at?: number;
  set?: string[];
  variant?: string[];
  vary?: string[];
  name?: string;
  cycles?: number;
  paused?: boolean;
}

/** All at one cycle, even if the parent is running. If one is refused, none is left. */
export async function forkVariants(
  client: Client,
  parentId: string,
  options: ForkOptions,
  screen: Screen,
): Promise<Run[]> {
  const { set = [], cycles, paused } = options;
  const forks: Run[] = [];
  for (const variant of await variantsOf(client, options)) {
    const name = [options.name, variant.name].filter(Boolean).join(' ');
    const settings = [...set, ...variant.settings.map(({ text }) => text)];
    const cycle = options.at ?? forks.at(0)?.forkCycle;
    try {
      forks.push(await client.fork(parentId, { cycle, settings, name, cycles, paused }));
    } catch (error) {
      if (error instanceof DaemonError && error.code === 'INVALID' && variant.name !== '') {
        error.message = `${variant.name}: ${error.message}`;
        if (variant.isOptional) {
          screen.warn(`left out ${error.message}`);
          continue;
        }
      }
      await deleteAll(client, forks);
      throw error;
    }
  }
  if (forks.length === 0) throw new InputError('no variant fits this run');
  return forks;
}

/** On the way out with another error, which says more than a failure here would. */
export async function deleteAll(client: Client, runs: Run[]): Promise<void> {
  for (const { id } of runs) await client.delete(id, { force: true }).catch(() => undefined);
}

async function variantsOf(client: Client, { variant, vary }: ForkOptions): Promise<Variant[]> {
  // The daemon's catalogue has its plug-ins too.
  const varied = vary ? variedVariants(vary, (await client.catalogue()) as unknown as Choices) : [];
  const variants = [...namedVariants(variant), ...varied];
  if (variants.length > MAX_FORKS)
    throw new InputError(`that makes ${variants.length} forks, and one command makes at most ${MAX_FORKS}`);
  return variants.length > 0 ? variants : [{ name: '', settings: [] }];
}
