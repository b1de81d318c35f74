import type { Context } from '../ports/context.js';
import { Catalogue } from '../prefetch/catalogue.js';
import { PrefetchEngine } from '../prefetch/engine.js';
import { PollutionCounter } from '../prefetch/pollution.js';
import type { PrefetchUnit } from '../prefetch/prefetch-unit.js';
import type { CacheLevel } from '../prefetch/prefetcher.js';
import { dataSideOf } from './data-sides.js';
import { cacheFacts } from './facts.js';
import type { MachineConfig } from './schema.js';

/** Makes a level's copies of its prefetchers, and gives each the events of its caches and cores. */
export function installPrefetchers(
  context: Context,
  config: MachineConfig,
  level: CacheLevel,
  units: readonly PrefetchUnit[],
): void {
  const catalogue = context.hostService(Catalogue);
  const facts = cacheFacts(config, level);
  const demands = new Float64Array(config.cores);
  const stackFor = (home: PrefetchUnit, core: number, bank: number): PrefetchEngine[] => {
    const stack = config[level].prefetcher.map(({ name, parameters }, place) => {
      const own = catalogue.prefetcher(name);
      const definition = own.levels.includes(level) ? own : dataSideOf(own, config);
      return new PrefetchEngine(context, { definition, parameters, facts, place, core, bank, home, demands });
    });
    home.engines.push(...stack);
    return stack;
  };
  const placement = level === 'llc' ? config.llc.prefetchEngines : 'private';
  units.forEach((unit, index) => {
    const { recorder } = unit;
    recorder.demands = demands;
    if (placement === 'private') recorder.stacks.fill(stackFor(unit, index, -1));
    else if (placement === 'bank') recorder.stacks.fill(stackFor(unit, config.cores === 1 ? 0 : -1, index));
    else {
      for (let core = 0; core < config.cores; core++) {
        if (placement === 'bank-and-core') recorder.stacks[core] = stackFor(unit, core, index);
        else recorder.stacks[core] = index === 0 ? stackFor(unit, core, -1) : units[0].recorder.stacks[core];
      }
    }
  });
}

export function countPollution(
  context: Context,
  { cores }: MachineConfig,
  level: CacheLevel,
  units: readonly PrefetchUnit[],
): void {
  const shared = level === 'llc' ? new PollutionCounter(context, level, cores) : null;
  for (const { recorder, name } of units)
    recorder.watchers.push(shared ?? new PollutionCounter(context, name, 0));
}
