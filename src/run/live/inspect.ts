import type { InspectRequest, Table } from '../../../clients/typescript/generated/messages.js';
import { InputError } from '../../kernel/errors.js';
import type { Simulation } from '../simulation.js';

export function inspect(simulation: Simulation, request: Omit<InspectRequest, 'runId'>): Table[] {
  if (request.target !== '') throw new InputError(`${request.target} cannot be inspected`);
  const rows = simulation.bus.ports.map(({ name }) => ({ cells: [name] }));
  return [{ title: 'Components', columns: ['name'], rows }];
}
