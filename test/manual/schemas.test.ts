import Ajv from 'ajv';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { presets } from '../../src/machine/presets.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { loadYamlScenario } from '../../src/scenario/load.js';
import { buildLoad } from '../../src/scenario/loads/load-file.js';
import { Item } from '../../src/scenario/yaml/tree.js';
import { readStudy } from '../../src/study/study-file.js';
import { scratchFolder } from '../support/simulate.js';
import { filesIn, read } from './pages.js';
import { loadFileSchema } from './schemas/load.js';
import { machineFileSchema } from './schemas/machine.js';
import { schemaText } from './schemas/parts.js';
import { scenarioFileSchema } from './schemas/scenario.js';
import { studyFileSchema } from './schemas/study.js';

const folder = scratchFolder();
afterAll(folder.remove);

const bundled = (name) => filesIn(`scenarios/${name}`, '.yaml').map(read);
const shownIn = (page) =>
  [...read(`docs/${page}`).matchAll(/^```yaml\n(format: [^]*?)^```/gm)].map(([, text]) => text);

const KINDS = {
  machine: {
    schema: machineFileSchema(),
    open: (path) => resolveMachine({ machine: path }),
    good: [...bundled('machines'), ...shownIn('machines.md')],
    bad: [
      'corse: 4',
      'cores: 0',
      'l2: { wais: 8 }',
      'l2.replacement: oldest',
      'l2.prefetcher: { name: stride, degree: -1 }',
    ],
  },
  scenario: {
    schema: scenarioFileSchema(),
    open: (path) => loadYamlScenario(path, {}),
    good: [...bundled('tutorial'), ...shownIn('scenarios.md')],
    bad: ['threads: { a: { count: 2 } }', 'threads: { a: { do: [{ repeet: 2, do: [] }] } }'],
  },
  load: {
    schema: loadFileSchema(),
    open: buildLoad,
    good: [...bundled('loads'), ...shownIn('loads.md')],
    bad: ['others: { pause: 3 }', 'clients: [{ interval: { from: 1 } }]'],
  },
  study: {
    schema: studyFileSchema(),
    open: readStudy,
    good: [...bundled('studies'), ...shownIn('studies.md')],
    bad: ['workload: [triad]', '{ workloads: [triad], variants: { a: {} }, level: l9 }'],
  },
};

function keyListsIn(schema) {
  if (typeof schema !== 'object' || schema === null) return [];
  return [Object.keys(schema.properties ?? {}), ...Object.values(schema).flatMap(keyListsIn)];
}

describe.each(Object.entries(KINDS))('the schema of a %s file', (kind, { schema, open, good, bad }) => {
  const text = schemaText(`Fetchline ${kind} file`, schema);
  const validate = new Ajv().compile(JSON.parse(text));
  const complaints = (data) => (validate(data) ? [] : validate.errors);

  it('is current; `npx vitest run test/manual -u` rewrites it', () =>
    expect(text).toMatchFileSnapshot(`../../docs/schemas/${kind}.json`));

  it('accepts the bundled files and those in the manual', () => {
    expect(good.length).toBeGreaterThan(1);
    for (const file of good) expect(complaints(parse(file)), file).toEqual([]);
  });

  it.each(bad)('refuses %s, as the reader does', async (mistake) => {
    const data = { format: 1, ...parse(mistake) };
    expect(complaints(data)).not.toEqual([]);
    await expect(async () => open(folder.write('bad.yaml', JSON.stringify(data)))).rejects.toThrow(
      /bad\.yaml:1/,
    );
  });

  if (kind === 'machine') {
    it('accepts every preset, with all its keys written out', () => {
      for (const { name } of presets) expect(complaints(resolveMachine({ machine: name })), name).toEqual([]);
    });
  } else {
    it('has every key that the reader looks for in those files', async () => {
      const spy = vi.spyOn(Item.prototype, 'keys');
      for (const file of good) await open(folder.write('good.yaml', file));
      // Where all are required by the same list, they are the choices of a file's own parameter.
      const sought = spy.mock.calls.filter(([known, required]) => known !== required).map(([known]) => known);
      spy.mockRestore();
      const lists = keyListsIn(schema);
      expect(sought).not.toEqual([]);
      expect(
        sought.filter((known) => !lists.some((list) => known.every((key) => list.includes(key)))),
      ).toEqual([]);
    });
  }
});
