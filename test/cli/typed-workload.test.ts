import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { findWorkload } from '../../src/cli/find-workload.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { scratchFolder } from '../support/simulate.js';

const folder = scratchFolder();
afterAll(folder.remove);

it.each([
  ['a BOM', '\uFEFFFetchline traffic\nhotspot\n'],
  ['CRLF', 'Fetchline traffic\r\nhotspot\r\n'],
  ['UTF-16', Buffer.from('\uFEFFFetchline traffic\r\nhotspot', 'utf16le')],
  ['capitals and stray spaces', '\n FETCHLINE  Traffic \n\n\tHotspot \n\n'],
])('reads a traffic file with %s', async (_, content) => {
  const { path } = await findWorkload(folder.write('traffic', content), {});
  expect(readFileSync(path)).toEqual(readFileSync(packagePath('scenarios/traffic/hotspot-traffic')));
});

it.each([
  ['', 'is empty; a scenario needs'],
  ['\uFEFF# nothing yet\r\n', 'is empty; a scenario needs'],
  ['format: 1\ncores: 8\n', 'Give a machine file with --machine'],
])('does not take the YAML %j for a trace', async (text, message) => {
  await expect(findWorkload(folder.write('mine.YAML', text), {})).rejects.toThrow(message);
});
