import type { ProfilesView } from '../../../../clients/typescript/views.js';
import type { ProgramProfile } from '../../result.js';
import type { Simulation } from '../../simulation.js';
import { fitted } from './fit.js';

export function profilesView({ parts, bus }: Simulation): ProfilesView {
  const whole = parts.profilers.map((profiler) => profiler.report());
  const longest = Math.max(0, ...whole.flatMap(listsOf).map(({ length }) => length));
  return fitted(longest, (limit) => ({
    cycle: bus.now,
    cut: limit < longest ? `Each list has only its first ${limit} entries.` : null,
    programs: whole.map((profile) => shortened(profile, limit)),
  }));
}

function listsOf({ sync, memory }: ProgramProfile): unknown[][] {
  return Object.values({ ...sync, ...memory }).filter((value) => Array.isArray(value));
}

function shortened({ workload, sync, memory }: ProgramProfile, limit: number): ProgramProfile {
  const cut = <Part extends object>(part: Part): Part =>
    Object.fromEntries(
      Object.entries(part).map(([key, value]) => [key, Array.isArray(value) ? value.slice(0, limit) : value]),
    ) as Part;
  return { workload, sync: cut(sync), memory: memory && cut(memory) };
}
