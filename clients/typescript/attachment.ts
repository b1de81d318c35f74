import { Observable, type Subscription } from 'rxjs';
import type { Draft } from './codec.js';
import type { Connection } from './connection.js';
import type { AttachRequest, Event } from './generated/messages.js';
import type { Link } from './link.js';

/** A run's events over as many connections as it takes. Output and recorded samples go on where they were. */
export function attachment(link: Link, request: Draft<AttachRequest>): Observable<Event> {
  return new Observable((subscriber) => {
    const place = { ...request };
    let subscription = 0;
    let events: Subscription | undefined;

    const next = (event: Event): void => {
      subscription = event.subscription;
      advance(place, event);
      subscriber.next(event);
    };
    const attach = (connection: Connection): void => {
      if (subscriber.closed) return;
      events = connection.subscribe({ ...place }).subscribe({
        next,
        complete: () => subscriber.complete(),
        error(error: unknown) {
          if (!link.willRecoverFrom(error)) return subscriber.error(error);
          connection.closed.then(() => link.connection()).then(attachAgain, giveUp);
        },
      });
    };
    const attachAgain = (connection: Connection): void => {
      const missed = [...(place.recorded ? [] : ['live samples']), ...(place.events ? ['bus events'] : [])];
      const reason = `the connection was lost, and with it any ${missed.join(' and ')} meanwhile`;
      if (missed.length > 0) subscriber.next({ subscription, kind: 'gap', gap: { reason } });
      attach(connection);
    };
    const giveUp = (error: unknown): void => subscriber.error(error);

    if (link.openConnection !== null) attach(link.openConnection);
    else link.connection().then(attach, giveUp);
    return () => events?.unsubscribe();
  });
}

function advance(place: Draft<AttachRequest>, event: Event): void {
  if (event.kind === 'state') place.epoch ??= event.state.epoch;
  else if (event.kind === 'output') place.outputOffset = event.output.offset + event.output.data.length;
  else if (event.kind === 'sample' && place.recorded) place.afterCycle = event.sample.progress?.cycle;
  else if (event.kind === 'rewound') {
    const { epoch, cycle, outputOffset } = event.rewound;
    place.epoch = epoch;
    if (place.afterCycle !== undefined) place.afterCycle = Math.min(place.afterCycle, cycle);
    if (place.outputOffset !== undefined) place.outputOffset = Math.min(place.outputOffset, outputOffset);
  }
}
