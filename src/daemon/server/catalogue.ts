import { describeSettings } from '../../machine/resolve.js';
import { toListing } from '../../prefetch/registry.js';
import { LISTINGS } from '../../run/listings.js';
import { Plugins } from '../../run/plugins/plugins.js';
import type { PluginSource } from '../../run/plugins/source.js';

/** What `fetchline list --json` gives of each kind, with this daemon's plug-ins, and every key of a machine. */
export async function catalogueJson(plugins: PluginSource[]): Promise<string> {
  const { mechanisms } = new Plugins(plugins);
  const catalogue = {
    machines: await LISTINGS.machines(),
    // Where the daemon is installed is none of a client's business.
    workloads: (await LISTINGS.workloads()).map((workload) => ({ ...workload, path: undefined })),
    prefetchers: [...(await LISTINGS.prefetchers()), ...mechanisms.prefetchers.map(toListing)],
    throttles: [...(await LISTINGS.throttles()), ...mechanisms.throttles.map(toListing)],
    settings: describeSettings(),
  };
  return JSON.stringify(catalogue);
}
