import type { BusEvent } from '../../../../clients/typescript/generated/messages.js';

/** A message or a tree's packet as it reaches a component. It is valid only during the call that shows it. */
export interface Sighting {
  readonly component: string;
  readonly kind: string;
  /** In the machine's lines; -1 for none. */
  readonly line: number;
  /** On whose behalf; -1 if that is not known. */
  readonly core: number;
  /** Copies what it needs, and leaves the dearer wording to whoever calls the result. */
  keep(): () => BusEvent;
}

export function eventOf(sighting: Sighting): BusEvent {
  return sighting.keep()();
}
