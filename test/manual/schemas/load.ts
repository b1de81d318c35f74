import {
  about,
  either,
  format,
  keys,
  listOf,
  oneOrMore,
  parameters,
  scalar,
  suggesting,
  value,
} from './parts.js';

/** `PARAMETER: { CHOICE: VALUE }` may stand for any value. */
const byChoice = {
  type: 'object',
  minProperties: 1,
  maxProperties: 1,
  additionalProperties: { type: 'object' },
};
const key = (description, ...forms) => about(description, either(...forms, scalar, byChoice));

const client = {
  outstanding: key('The most requests at a time, or unlimited; 1 unless given'),
  requests: key('Requests in all, or unlimited; 100 unless given'),
  start: key('The cycle at which the first request is due'),
  interval: key(
    'Cycles between requests: one value, a list that repeats, or a range to draw from',
    listOf(scalar),
    keys({ from: scalar, to: scalar }, ['from', 'to']),
  ),
  stride: key('Lines from one request to the next, or random'),
  writes: key('The share of writes, such as 0.25 or 25%'),
  side: key('What the requests count as', suggesting(['data', 'instruction'])),
  memories: key(
    'How a request picks its memory, or a weight for each',
    suggesting(['map', 'rotate']),
    listOf(scalar),
  ),
};

export const loadFileSchema = () =>
  keys(
    {
      format,
      summary: value('One line about the load'),
      parameters,
      defaults: about('For every client', keys(client)),
      clients: about('From core 0 on', oneOrMore(keys({ ...client, count: key('So many clients alike') }))),
      others: about('Each further core; without this, they stay idle', keys(client)),
    },
    ['format'],
  );
