import type { Request } from '../request.js';
import type { Scheduler } from './scheduler.js';

/** Each bank serves its requests in arrival order. Row hits get no priority. */
export class OldestFirst implements Scheduler {
  readonly patience = 1;

  pick(oldest: Request): Request {
    return oldest;
  }

  priority(): number {
    return 0;
  }
}
