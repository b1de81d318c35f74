import { InputError } from '../../kernel/errors.js';
import type { Simulation } from '../simulation.js';

export const VIEW_NAMES: readonly string[] = ['machine', 'profiles'];

export function view(simulation: Simulation, name: string): unknown {
  if (name === 'machine') return simulation.request.machine;
  if (name === 'profiles') return { programs: simulation.parts.profilers.map((each) => each.report()) };
  throw new InputError(`there is no view "${name}"; choose from ${VIEW_NAMES.join(', ')}`);
}
