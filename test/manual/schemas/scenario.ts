import { TYPES } from '../../../src/scenario/builder/layout.js';
import { PATTERNS } from '../../../src/scenario/builder/walks.js';
import { barriers, locks } from '../../../src/scenario/library/index.js';
import {
  about,
  either,
  format,
  keys,
  listOf,
  named,
  nothing,
  oneOrMore,
  parameters,
  ref,
  scalar,
  suggesting,
  value,
} from './parts.js';

const block = ref('block');
const variables = ref('variables');
const functions = ref('functions');
const lockKind = suggesting([...Object.keys(locks), 'seqlock']);
const barrierKind = suggesting(Object.keys(barriers));
const type = either(suggesting(TYPES), named(suggesting(TYPES)));

const statement = either(
  value('An assignment, a "let" or a call'),
  keys({ if: value('A condition'), then: block, else: block }, ['if', 'then']),
  keys({ while: value('Repeats while this holds'), do: block }, ['while']),
  keys({ until: value('Repeats until this holds'), do: block }, ['until']),
  keys({ loop: block }, ['loop']),
  keys({ repeat: value('So many times'), as: value("The counter's name"), do: block }, ['repeat', 'do']),
  keys({ for: value("The counter's name"), from: scalar, to: scalar, step: scalar, do: block }, [
    'for',
    'to',
    'do',
  ]),
  keys({ hold: value('A lock'), do: block }, ['hold', 'do']),
  keys({ holdShared: value('A lock, held as a reader'), do: block }, ['holdShared', 'do']),
  keys({ read: value('A seqlock'), do: block }, ['read', 'do']),
  keys({ waitingFor: value('The variable that the block waits on'), do: block }, ['waitingFor', 'do']),
  keys(
    {
      walk: value('An array'),
      pattern: suggesting(PATTERNS),
      steps: scalar,
      start: scalar,
      stride: scalar,
      next: value('The field that points to the next element'),
      as: value("The element's name"),
      do: block,
    },
    ['walk'],
  ),
);

const initialRule = keys({
  start: scalar,
  step: scalar,
  cycle: suggesting(['sequential', 'random']),
  seed: scalar,
  each: value('An expression of index'),
});
const initialField = either(oneOrMore(scalar), initialRule);

const variable = keys({
  type: about('An integer type, or a record of them; u64 unless given', type),
  length: value('Makes it an array'),
  perThread: value('Makes it an array with an element for each thread'),
  padded: value('Gives each element a line of its own, or so many bytes'),
  align: value('In bytes'),
  sameLineAs: value('Another variable'),
  initial: about('The value at the start; for a record, by field', either(initialField, named(initialField))),
});

const statistic = keys(
  {
    statistic: value("A name from a result's stats"),
    is: scalar,
    atLeast: scalar,
    atMost: scalar,
    relativeTo: value('Another statistic, which divides it'),
  },
  ['statistic'],
);

const lock = keys({ kind: lockKind, length: value('Makes it an array of locks'), options: named(scalar) }, [
  'kind',
]);
const barrier = keys({ kind: barrierKind, among: value('A group of threads') }, ['kind']);
const queue = keys({ capacity: scalar, lock: lockKind });
const group = keys(
  {
    count: value('1 unless given'),
    cores: about('A list, or an expression of index', oneOrMore(scalar)),
    do: block,
  },
  ['do'],
);
const ownLock = keys(
  { variables, functions, acquire: block, release: block, acquireShared: block, releaseShared: block },
  ['acquire', 'release'],
);

export const scenarioFileSchema = () => ({
  ...keys(
    {
      format,
      name: value("The scenario's name"),
      summary: value('One line about it'),
      parameters,
      seed: value('Seeds its random numbers'),
      variables,
      lockKinds: about('Kinds of lock of your own', named(ownLock)),
      barrierKinds: about(
        'Kinds of barrier of your own',
        named(keys({ variables, functions, wait: block }, ['wait'])),
      ),
      locks: about('Each with its kind', named(either(lockKind, lock))),
      barriers: about('Each with its kind', named(either(barrierKind, barrier))),
      semaphores: about(
        'Each with its permits at the start',
        named(either(scalar, nothing, keys({ permits: scalar }))),
      ),
      conditionVariables: about('Their names', oneOrMore(scalar)),
      queues: about('Each with its capacity', named(either(scalar, nothing, queue))),
      functions,
      threads: about('Groups of threads, by name', named(group)),
      expect: about('What must hold at the end, such as counter == 40', oneOrMore(either(scalar, statistic))),
    },
    ['format', 'threads'],
  ),
  definitions: {
    statement,
    block: either(nothing, ref('statement'), listOf(ref('statement'))),
    variables: about('Shared memory, by name', named(either(suggesting(TYPES), nothing, variable))),
    functions: about('By name', named(keys({ parameters: oneOrMore(scalar), do: block }, ['do']))),
  },
});
