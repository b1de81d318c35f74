import { Subscription } from 'rxjs';
import type { EventFilter } from '../../../../clients/typescript/generated/messages.js';
import { InputError } from '../../../kernel/errors.js';
import { nameMatcher } from '../../../kernel/name-pattern.js';
import type { Simulation } from '../../simulation.js';
import { AddressBook } from '../address-book.js';
import { choose, unknownChoice } from '../choices.js';
import { Messages } from './messages.js';
import { Packets } from './packets.js';
import type { Sighting } from './sighting.js';

export const ALL_EVENTS: EventFilter = { components: [], kinds: [], address: '', physical: false };

export interface EventListener {
  filter: EventFilter;
  see(sighting: Sighting): void;
}

interface CheckedListener {
  components: Set<string>;
  show(sighting: Sighting): void;
}

export function requireTiming({ request }: Simulation): void {
  if (request.functional)
    throw new InputError('a functional run has no caches and sends no messages; run it with timing');
}

/** Checks the filters, and returns the function that starts to show each listener what passes its own. */
export function prepareListeners(
  simulation: Simulation,
  listeners: readonly EventListener[],
): () => Subscription {
  if (listeners.length === 0) return () => new Subscription();
  requireTiming(simulation);
  const sources = [new Messages(simulation), Packets.of(simulation) ?? []].flat();
  const components = sources.flatMap((source) => source.components);
  const kinds = sources.flatMap((source) => source.kinds);
  const checked = listeners.map((listener) => check(listener, simulation, components, kinds));
  const audiences = new Map(
    components.map((name) => [name, checked.filter((listener) => listener.components.has(name))]),
  );
  const isWanted = (component: string): boolean => audiences.get(component)?.length !== 0;
  const show = (sighting: Sighting): void => {
    for (const listener of audiences.get(sighting.component) ?? []) listener.show(sighting);
  };
  return () => {
    const subscription = new Subscription();
    for (const source of sources) subscription.add(source.watch(isWanted, show));
    return subscription;
  };
}

function check(
  { filter, see }: EventListener,
  simulation: Simulation,
  allComponents: string[],
  allKinds: string[],
): CheckedListener {
  const idle = filter.components.find((pattern) => !allComponents.some(nameMatcher([pattern])));
  if (idle !== undefined) throw unknownChoice('receiving component', idle, allComponents);
  const patterns = filter.components.length > 0 ? filter.components : ['*'];
  const kinds = new Set(filter.kinds.map((kind) => choose('kind of event', kind, allKinds)));
  const overlaps = new AddressBook(simulation).matcher(filter);
  if (overlaps !== null && allKinds.includes('Packet'))
    throw new InputError('the packets of a traffic run have no addresses; leave the address out');
  const { lineSize } = simulation.request.machine;
  return {
    components: new Set(allComponents.filter(nameMatcher(patterns))),
    show(sighting) {
      if (kinds.size > 0 && !kinds.has(sighting.kind)) return;
      if (filter.core !== undefined && sighting.core !== filter.core) return;
      if (overlaps === null || overlaps(sighting.line * lineSize, lineSize)) see(sighting);
    },
  };
}
