import { lastValueFrom, toArray } from 'rxjs';

export const all = (events) => lastValueFrom(events.pipe(toArray()));
export const ofKind = (events, kind) =>
  events.filter((event) => event.kind === kind).map((event) => event[kind]);
export const bytesOf = (events) => Buffer.concat(ofKind(events, 'output').map(({ data }) => data));
export const outputOf = (events) => bytesOf(events).toString();
