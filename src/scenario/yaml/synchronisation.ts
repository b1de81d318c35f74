import { InputError } from '../../kernel/errors.js';
import type { Group } from '../builder/scenario.js';
import type { Scope } from '../builder/scope.js';
import { type BarrierKind, defineBarrier, defineLock, type LockKind } from '../builder/synchronisation.js';
import { value } from '../builder/value.js';
import { barriers, boundedQueue, conditionVariable, locks, semaphore, seqlock } from '../library/index.js';
import { declareEach, declareFunctions, declareVariables } from './declarations.js';
import type { Evaluator } from './evaluator.js';
import { runBlock } from './statements.js';
import type { Item } from './tree.js';

type Sections = Partial<
  Record<
    'locks' | 'barriers' | 'lockKinds' | 'barrierKinds' | 'semaphores' | 'conditionVariables' | 'queues',
    Item
  >
>;

/** A file declares a seqlock among its locks, though the library makes only single ones. */
const seqlockKind: LockKind = Object.assign(
  (s: Scope, name?: string, options: object = {}) => {
    if (Object.keys(options).length > 0) throw new InputError('a seqlock has no options. Remove them.');
    return seqlock(s, name);
  },
  {
    array(): never {
      throw new InputError('a seqlock has no length. Declare each one by name.');
    },
  },
);

export function declareSynchronisation(e: Evaluator, sections: Sections, groups: Map<string, Group>): void {
  const lockKinds = kinds<LockKind>({ ...locks, seqlock: seqlockKind }, sections.lockKinds, (item) =>
    readLockKind(e, item),
  );
  const lockKind = (item: Item): LockKind =>
    lockKinds[e.readWord('kind of lock', item, Object.keys(lockKinds))];
  declareEach(e, sections.locks, (name, item) => {
    const keys = item.kind === 'map' ? item.keys(['kind', 'length', 'options'], ['kind']) : { kind: item };
    const kind = lockKind(keys.kind);
    const options = Object.fromEntries(
      (keys.options?.entries() ?? []).map((entry) => [entry.key, e.readNumber(entry.item)]),
    );
    if (!keys.length) return { kind: 'lock', is: kind(e.scope, name, options) };
    return { kind: 'array of locks', is: kind.array(e.scope, name, e.readNumber(keys.length), options) };
  });

  const barrierKinds = kinds<BarrierKind>(barriers, sections.barrierKinds, (item) =>
    readBarrierKind(e, item),
  );
  declareEach(e, sections.barriers, (name, item) => {
    const keys = item.kind === 'map' ? item.keys(['kind', 'among'], ['kind']) : { kind: item };
    const kind = barrierKinds[e.readWord('kind of barrier', keys.kind, Object.keys(barrierKinds))];
    const among = keys.among && groups.get(e.readWord('thread group', keys.among, [...groups.keys()]));
    return { kind: 'barrier', is: kind(e.scope, name, { among }) };
  });

  declareEach(e, sections.semaphores, (name, item) => {
    const { permits } = keysOrValue(item, ['permits']);
    return { kind: 'semaphore', is: semaphore(e.scope, name, { permits: permits && e.readNumber(permits) }) };
  });

  if (sections.conditionVariables?.kind === 'map')
    sections.conditionVariables.fail('condition variables are a list of names, as in [notEmpty, notFull].');
  for (const item of sections.conditionVariables?.list() ?? []) {
    const name = item.text();
    e.at(item, () =>
      e.names.define(name, { kind: 'condition variable', is: conditionVariable(e.scope, name) }),
    );
  }

  declareEach(e, sections.queues, (name, item) => {
    const { capacity, lock } = keysOrValue(item, ['capacity', 'lock']);
    const options = { capacity: capacity && e.readNumber(capacity), lock: lock && lockKind(lock) };
    return { kind: 'queue', is: boundedQueue(e.scope, name, options) };
  });
}

/** A single value stands for the first key, and no value for the defaults. */
function keysOrValue<K extends string>(item: Item, known: K[]): Partial<Record<K, Item>> {
  if (item.kind === 'map' || item.text() === '') return item.keys(known);
  return { [known[0]]: item } as Partial<Record<K, Item>>;
}

/** The file's own kinds come first, so that one of the same name replaces the library's. */
function kinds<Kind>(
  library: Record<string, Kind>,
  section: Item | undefined,
  read: (item: Item) => Kind,
): Record<string, Kind> {
  const own = Object.fromEntries((section?.entries() ?? []).map(({ key, item }) => [key, read(item)]));
  return { ...own, ...library, ...own };
}

function declareMembers(
  outer: Evaluator,
  scope: Scope,
  keys: { variables?: Item; functions?: Item },
): Evaluator {
  const e = outer.inner(scope);
  declareVariables(e, keys.variables);
  declareFunctions(e, keys.functions);
  return e;
}

function readLockKind(outer: Evaluator, item: Item): LockKind {
  const keys = item.keys(
    ['variables', 'functions', 'acquire', 'release', 'acquireShared', 'releaseShared'],
    ['acquire', 'release'],
  );
  if (!keys.acquireShared !== !keys.releaseShared)
    item.fail('give both acquireShared and releaseShared, or neither.');
  return defineLock((scope) => {
    const e = declareMembers(outer, scope, keys);
    const acquire = (block: Item | undefined, queued: () => void): void => {
      const inner = e.inner();
      const call = (...values: unknown[]): void => {
        if (values.length > 0) throw new InputError('write this as queued().');
        queued();
      };
      inner.names.define('queued', { kind: 'function', is: call });
      runBlock(inner, block);
    };
    return {
      acquire: (_, queued) => acquire(keys.acquire, queued),
      release: () => runBlock(e, keys.release),
      ...(keys.acquireShared && {
        acquireShared: (_, queued) => acquire(keys.acquireShared, queued),
        releaseShared: () => runBlock(e, keys.releaseShared),
      }),
    };
  });
}

function readBarrierKind(outer: Evaluator, item: Item): BarrierKind {
  const keys = item.keys(['variables', 'functions', 'wait'], ['wait']);
  return defineBarrier((scope, party) => {
    const withParty = outer.inner();
    withParty.names.define('partyCount', { kind: 'value', is: value(party.count) });
    withParty.names.define('partyIndex', { kind: 'value', is: party.index });
    const e = declareMembers(withParty, scope, keys);
    return { wait: () => runBlock(e, keys.wait) };
  });
}
