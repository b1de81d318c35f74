import { afterAll, expect, it } from 'vitest';
import { InputError } from '../../../src/kernel/errors.js';
import { checkExpectations } from '../../../src/scenario/expectations.js';
import { loadScenario } from '../../../src/scenario/load.js';
import { scratchFolder } from '../../support/simulate.js';
import { harness } from '../compiler/harness.js';

const folder = scratchFolder();
afterAll(folder.remove);
const { run } = harness();
const load = (name, text) => loadScenario(folder.write(name, text), {});
const withoutLines = (program) =>
  JSON.stringify(program, (key, item) =>
    ['location', 'files'].includes(key) ? undefined : typeof item === 'bigint' ? `${item}` : item,
  );

async function failures(text) {
  const program = await load('run.yaml', `format: 1${text}`);
  const { compiled, read, stderr, status } = run(program, {
    check: true,
    cycles: 500_000,
    set: ['cores=3', 'core.model=in-order'],
  });
  expect([status, stderr]).toEqual(['completed', '']);
  return checkExpectations(program, compiled, read, {});
}

it('gives the program of the TypeScript form, in any letter case', async () => {
  const yaml = `
format: 1
parameters: { size: 2, kind: { default: ticket, choices: locks } }
variables: { x: u64 }
locks: { version: SeqLock, table: RWLock }
Semaphores: { none: , some: size, more: { Permits: 3 } }
condition-variables: [changed]
QUEUES: { plain: , short: 4, jobs: { Capacity: size, LOCK: kind } }
threads:
  main:
    do:
      - let copy = 0
      - { READ: version, do: copy = x }
      - { hold: version, do: x = 1 }
      - { hold_shared: table, do: copy = x }
      - acquireShared(table)
      - releaseShared(table)
      - Wait(some)
      - POST(none)
      - wait(changed, table)
      - wait_until(Changed, table, x == 1)
      - Signal(changed)
      - Broadcast(changed)
      - Put(jobs, Take(plain))
      - take(short)`;
  const script = `
import { boundedQueue, conditionVariable, rwlock, scenario, semaphore, seqlock, ticket } from 'fetchline/scenario';
export default scenario((s) => {
  const x = s.variable('x'), version = seqlock(s, 'version'), table = rwlock(s, 'table');
  const none = semaphore(s, 'none'), some = semaphore(s, 'some', { permits: 2 });
  semaphore(s, 'more', { permits: 3 });
  const changed = conditionVariable(s, 'changed');
  const plain = boundedQueue(s, 'plain'), short = boundedQueue(s, 'short', { capacity: 4 });
  const jobs = boundedQueue(s, 'jobs', { capacity: 2, lock: ticket });
  s.threads('main', 1, (t) => {
    const copy = t.local(0);
    version.read(() => copy.set(x.load()));
    version.hold(() => x.store(1));
    table.holdShared(() => copy.set(x.load()));
    table.acquireShared();
    table.releaseShared();
    some.wait();
    none.post();
    changed.wait(table);
    changed.waitUntil(table, () => x.load().eq(1));
    changed.signal();
    changed.broadcast();
    jobs.put(plain.take());
    short.take();
  });
});`;
  const [fromYaml, fromScript] = [await load('same.yaml', yaml), await load('same.ts', script)];
  expect(withoutLines({ ...fromYaml, parameters: [] })).toBe(withoutLines({ ...fromScript, parameters: [] }));
});

const pair = (kind, reading) => `
variables: { a: u64, b: u64, torn: u64 }
locks: { guard: ${kind} }
threads:
  writer:
    do: { repeat: 10, do: [{ hold: guard, do: [a += 1, delay(200), b += 1] }, delay(200)] }
  reader:
    do:
      repeat: 40
      do: [let gap = 0, { ${reading}, do: gap = a - b }, torn += gap != 0, delay(100)]
expect: [torn == 0]`;

it.each([
  ['seqlock', 'read'],
  ['rwlock', 'holdShared'],
])('keeps torn data from the readers of a %s', async (kind, statement) => {
  expect(await failures(pair(kind, `${statement}: guard`))).toEqual([]);
  expect(await failures(pair(kind, 'repeat: 1'))).toHaveLength(1);
});

it('lets readers hold a reader-writer lock together', async () => {
  const readers = (statement) => `
variables: { inside: u64, most: u64 }
locks: { guard: rwlock }
threads:
  reader:
    count: 2
    do:
      ${statement}: guard
      do: ['fetchMax(most, fetchAdd(inside, 1) + 1)', delay(3000), 'fetchAdd(inside, -1)']
expect: [most == 2]`;
  expect(await failures(readers('holdShared'))).toEqual([]);
  expect(await failures(readers('hold'))).toHaveLength(1);
});

it.each([
  ['post(ready); post(ready)', 'wait(ready)'],
  ['broadcast(changed)', 'acquire(guard); waitUntil(changed, guard, data); release(guard)'],
  ['signal(changed); signal(changed)', 'acquire(guard); wait(changed, guard); release(guard)'],
  ['put(jobs, 3); put(jobs, 4)', 'assert(take(jobs) >= 3)'],
])('holds two threads back until %s', async (give, receive) => {
  const statements = (text) => JSON.stringify(text.split('; '));
  const handOver = (waiting) => `
variables: { data: u64, seen: u64 }
locks: { guard: mutex }
semaphores: { ready: 0 }
conditionVariables: changed
queues: { jobs: 2 }
threads:
  giver:
    do: ${statements(`delay(20000); acquire(guard); data = 7; release(guard); ${give}`)}
  receiver:
    count: 2
    do: ${statements(`${waiting}; fetchAdd(seen, data)`)}
expect: [seen == 14]`;
  expect(await failures(handOver(receive))).toEqual([]);
  expect(await failures(handOver('delay(1)'))).toHaveLength(1);
});

async function expectMistake(text, line, message) {
  const error = await load('bad.yaml', text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(`${folder.path('bad.yaml')}:${line}: `);
  expect(error.message).toContain(message);
}

it.each([
  ['locks: { a: seqlok }', 'Did you mean "seqlock"?'],
  ['locks: { a: { kind: seqlock, length: 2 } }', 'no length'],
  ['locks: { a: { kind: seqlock, options: { b: 1 } } }', 'no options'],
  ['semaphores: { a: { permit: 1 } }', 'Did you mean "permits"?'],
  ['semaphores: { a: -1 }', 'permits'],
  ['conditionVariables: { a: 1 }', 'a list of names'],
  ['conditionVariables: [a, a]', 'already taken'],
  ['queues: { a: 0 }', 'the capacity'],
  ['queues: { a: { lock: mutx } }', 'Did you mean "mutex"?'],
])('refuses the section %s', (section, message) =>
  expectMistake(`format: 1\nthreads: { main: { do: yield } }\n${section}`, 3, message),
);

it.each([
  ['wait(changed)', 'wait(conditionVariable, lock)'],
  ['wait(ready, guard)', 'wait(semaphore)'],
  ['wait(guard)', 'a barrier, a semaphore or a condition variable'],
  ['signal(ready)', 'expected a condition variable here, not a semaphore'],
  ['put(jobs)', 'put(queue, item)'],
  ['take(job)', 'Did you mean "jobs"?'],
  ['{ read: guard, do: yield }', 'Use "holdShared"'],
  ['{ loop: { read: version, do: break } }', 'no writer interfered'],
])('refuses the statement %s', (statement, message) =>
  expectMistake(
    `format: 1
locks: { guard: mcs, version: seqlock }
semaphores: { ready: 0 }
conditionVariables: [changed]
queues: { jobs: 1 }
threads:
  main:
    do: ${statement}`,
    8,
    message,
  ),
);
