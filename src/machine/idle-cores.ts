import type { Context } from '../ports/context.js';

/** Cores from `first` on have no workload and no pipeline, but every result names their basic statistics. */
export function addIdleCores({ statistics }: Context, first: number, cores: number): void {
  for (let id = first; id < cores; id++)
    statistics.add(`core${id}`, { instructions: 0, cycles: 0, branch: { mispredicts: 0 } });
}
