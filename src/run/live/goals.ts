import type { Subscription } from 'rxjs';
import type { EventFilter } from '../../../clients/typescript/generated/messages.js';
import { InputError } from '../../kernel/errors.js';
import type { Simulation } from '../simulation.js';
import { ALL_EVENTS, prepareListeners } from './events/event-filter.js';
import { chosenSeats, retirementCounter } from './seats.js';
import { checkCount, Finding, type Watch } from './watch.js';

/** A count that is absent or 0 sets no limit. */
export interface CountGoal {
  instructions?: number;
  core?: number;
  events?: number;
  filter?: EventFilter | null;
}

/** The goal is reached when the first of these is met. */
export function countWatches(simulation: Simulation, goal: CountGoal): Watch[] {
  const { instructions = 0, events = 0, core, filter } = goal;
  checkCount('the number of instructions', instructions);
  checkCount('the number of events', events);
  if (core !== undefined && instructions === 0)
    throw new InputError('a core says whose instructions to count; give their number, or leave the core out');
  if (filter && events === 0)
    throw new InputError('a filter says which events to count; give their number, or leave the filter out');
  return [
    ...(instructions > 0 ? [instructionWatch(simulation, instructions, core)] : []),
    ...(events > 0 ? [eventWatch(simulation, events, filter ?? ALL_EVENTS)] : []),
  ];
}

function instructionWatch(simulation: Simulation, count: number, core: number | undefined): Watch {
  const counters = chosenSeats(simulation, core).map((seat) => retirementCounter(simulation, seat.core));
  const total = (): number => counters.reduce((sum, retired) => sum + retired(), 0);
  const before = total();
  return {
    check() {
      const retired = total() - before;
      if (retired < count) return null;
      const who = core === undefined ? 'retired' : `core ${core} retired`;
      return `${who} ${retired} instruction${retired === 1 ? '' : 's'}`;
    },
  };
}

function eventWatch(simulation: Simulation, count: number, filter: EventFilter): Watch {
  const finding = new Finding();
  let seen = 0;
  let subscription: Subscription | undefined;
  const subscribe = prepareListeners(simulation, [
    {
      filter,
      see({ kind, component }) {
        if (++seen === count) finding.note(`event ${count}: ${kind} reached ${component}`);
      },
    },
  ]);
  return {
    start: () => void (subscription = subscribe()),
    check: () => finding.take(),
    close: () => subscription?.unsubscribe(),
  };
}
