import { afterAll, expect, it } from 'vitest';
import { buildLoad } from '../../src/scenario/loads/load-file.js';
import { loadYaml } from '../../src/scenario/loads/load-text.js';
import { clientLoad, decodeLoad } from '../../src/workload/traffic/client-load.js';
import { scratchFolder } from '../support/simulate.js';

const folder = scratchFolder();
afterAll(folder.remove);

const read = (text: string | Uint8Array, parameters = {}) =>
  decodeLoad('load', buildLoad(folder.write('load.yaml', text), parameters));

const SAMPLE = `format: 1
parameters:
  pause: { default: 200, min: 1 }
  mode: { default: calm, choices: [calm, busy] }
defaults:
  requests: 2k
clients:
  - interval: pause
    writes: 25%
  - count: 2
    outstanding: { mode: { calm: 1, busy: 4 } }
    interval: { from: 1, to: 64 }
    memories: [1, 3]
others:
  requests: unlimited
  interval: [10, 3000]
  stride: 2
`;

it('lays each client over the defaults, with the parameters that are given', () => {
  const stream = clientLoad({
    requests: 2000,
    outstanding: 4,
    interval: { from: 1, to: 64 },
    memories: [1, 3],
  });
  expect(read(SAMPLE, { pause: '7', mode: 'busy' })).toEqual({
    format: 1,
    clients: [clientLoad({ requests: 2000, interval: [7], writes: 0.25 }), stream, stream],
    others: clientLoad({ requests: null, interval: [10, 3000], stride: 2 }),
  });
});

it.each([
  ['a byte order mark and CRLF', `\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['capitals', SAMPLE.toUpperCase()],
  ['a code fence', `\`\`\`yaml\n${SAMPLE}\`\`\`\n`],
])('reads a file with %s like a clean one', (_, text) => {
  expect(read(text)).toEqual(read(SAMPLE));
});

it('reads back what it writes', () => {
  const { clients, others } = read(SAMPLE);
  const all = [...clients, others, clientLoad({ outstanding: null, start: 9, memories: 'rotate' })];
  expect(read(loadYaml('a "quoted": summary', all)).clients).toEqual(all);
});

it.each([
  ['format: 1', 'format: 2', /load.yaml:1: .* format 1, not "2"/],
  ['writes: 25%', 'writes: 2', /:9: writes must be a number from 0 to 1/],
  ['writes: 25%', 'wrietes: 0', /:9: .*wrietes/],
  ['interval: pause', 'interval: 5', /nothing uses the parameter "pause"/],
  ['from: 1,', 'from: 65,', /:12: from \(65\) is above to \(64\)/],
  ['busy: 4', 'busy: -4', /:11: outstanding must be a whole number/],
  ['count: 2', 'count: 256', /at most 256 clients/],
  ['[1, 3]', '[0, 0]', /:13: give some memory a weight/],
])('refuses a load in which "%s" is "%s"', (good, bad, message) => {
  expect(() => read(SAMPLE.replace(good, bad))).toThrow(message);
});
