import { central } from './barriers/central.js';
import { dissemination } from './barriers/dissemination.js';
import { futex } from './barriers/futex.js';
import { tournament } from './barriers/tournament.js';
import { tree } from './barriers/tree.js';
import { anderson } from './locks/anderson.js';
import { backoff } from './locks/backoff.js';
import { clh } from './locks/clh.js';
import { mcs } from './locks/mcs.js';
import { mutex } from './locks/mutex.js';
import { rwlock } from './locks/rwlock.js';
import { tas } from './locks/tas.js';
import { ticket } from './locks/ticket.js';
import { ttas } from './locks/ttas.js';

/** The kinds of lock, by the name that parameters and YAML use. */
export const locks = { tas, ttas, backoff, ticket, anderson, mcs, clh, mutex, rwlock };
export const barriers = { central, tree, dissemination, tournament, futex };

export { anderson, backoff, clh, mcs, mutex, rwlock, tas, ticket, ttas };
export { central, dissemination, futex, tournament, tree };
export { type BoundedQueue, boundedQueue } from './bounded-queue.js';
export { type ConditionVariable, conditionVariable } from './condition-variable.js';
export { type Seqlock, seqlock } from './locks/seqlock.js';
export { type Semaphore, semaphore } from './semaphore.js';
export { spinUntil } from './waiting.js';
