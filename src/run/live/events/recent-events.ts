import type { BusEvent, BusEvents } from '../../../../clients/typescript/generated/messages.js';
import type { Sighting } from './sighting.js';

const MAX_EVENTS = 1000;

/** The newest events, which are the ones that lead up to a stop. */
export class RecentEvents {
  private kept: (() => BusEvent)[] = [];
  private seen = 0;

  readonly add = (sighting: Sighting): void => {
    this.kept[this.seen++ % MAX_EVENTS] = sighting.keep();
  };

  take(): BusEvents {
    const { kept, seen } = this;
    const oldest = seen % MAX_EVENTS;
    [this.kept, this.seen] = [[], 0];
    const events = [...kept.slice(oldest), ...kept.slice(0, oldest)].map((word) => word());
    return { events, dropped: seen - events.length };
  }
}
