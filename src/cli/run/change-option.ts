import { InvalidArgumentError } from 'commander';
import { parseCount } from '../../kernel/quantities.js';
import type { MachineChange } from '../../run/request.js';

/** Adds a `CYCLE:KEY=VALUE` to the earlier ones. Those for one cycle make one change. */
export function withChange(text: string, earlier: MachineChange[] = []): MachineChange[] {
  const [, count = '', setting = ''] = /^([^:]*):(.*=.*)$/s.exec(text) ?? [];
  const cycle = parseCount(count.trim());
  if (cycle === null)
    throw new InvalidArgumentError('Give CYCLE:KEY=VALUE, such as 500k:l2.prefetcher=stride.');
  const settings = [...(earlier.find((change) => change.cycle === cycle)?.settings ?? []), setting];
  return inOrder([...earlier.filter((change) => change.cycle !== cycle), { cycle, settings }]);
}

/** Changes for one cycle keep their order. */
export function inOrder(changes: readonly MachineChange[]): MachineChange[] {
  return changes.toSorted((a, b) => a.cycle - b.cycle);
}
