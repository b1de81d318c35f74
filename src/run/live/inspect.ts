import type { InspectRequest, Table } from '../../../clients/typescript/generated/messages.js';
import { InputError } from '../../kernel/errors.js';
import type { Simulation } from '../simulation.js';
import { choose } from './choices.js';
import { cacheTargets } from './inspectors/caches.js';
import { coreTargets } from './inspectors/cores.js';
import { memoryTargets } from './inspectors/memory.js';
import { networkTargets } from './inspectors/network.js';
import { table } from './inspectors/tables.js';
import type { Question, Target } from './inspectors/target.js';
import { treeTargets } from './inspectors/tree.js';
import { checkCore } from './seats.js';

/** Shows a part of the machine as it is between two cycles, and changes nothing. */
export function inspect(simulation: Simulation, request: Omit<InspectRequest, 'runId'>): Table[] {
  const targets = [coreTargets, cacheTargets, networkTargets, memoryTargets, treeTargets].flatMap((list) =>
    list(simulation),
  );
  const names = targets.map(({ name }) => name);
  const target =
    request.target.trim() === ''
      ? listOf(targets)
      : targets[names.indexOf(choose('target', request.target, names))];
  const question: Question = { address: request.address.trim(), physical: request.physical };
  if (request.core !== undefined) question.core = request.core;
  if (request.set !== undefined) question.set = request.set;
  checkCore(simulation, question.core);
  checkQuestion(target, question);
  return target.tables(question);
}

function listOf(targets: Target[]): Target {
  const rows = targets.map(({ name, shows, takes = [] }) => [name, takes.join(' or '), shows]);
  return {
    name: 'the list of targets',
    shows: '',
    tables: () => [table('What can be inspected', ['target', 'takes', 'shows'], rows)],
  };
}

function checkQuestion({ name, takes = [] }: Target, { address, physical, core, set }: Question): void {
  const given = { address: address !== '', set: set !== undefined };
  for (const part of ['address', 'set'] as const) {
    if (!given[part] || takes.includes(part)) continue;
    const where = part === 'set' ? 'a cache or a bank' : 'a cache, llc, directory or memory';
    throw new InputError(`${name} takes no ${part}; leave it out, or inspect ${where}`);
  }
  if (given.address && given.set)
    throw new InputError('an address picks a set by itself; give only one of the two');
  if (!given.address && (physical || core !== undefined))
    throw new InputError('"physical" and "core" describe an address; give one, or leave them out');
  if (physical && core !== undefined)
    throw new InputError('a core says whose virtual address is meant; leave it out with a physical one');
}
