import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { InputError } from '../../../src/kernel/errors.js';
import { decodeScenario, encodeScenario } from '../../../src/scenario/encoding.js';
import { checkExpectations } from '../../../src/scenario/expectations.js';
import { isScenarioSource, loadScenario } from '../../../src/scenario/load.js';
import { LIMITS } from '../../../src/scenario/program-limits.js';
import { scratchFolder } from '../../support/simulate.js';
import { harness } from '../compiler/harness.js';

const folder = scratchFolder();
afterAll(folder.remove);
const { run } = harness();
const load = (name, text, parameters = {}) => loadScenario(folder.write(name, text), parameters);
const examples = [...readFileSync('docs/scenarios.md', 'utf8').matchAll(/```(ts|yaml)\n([^]*?)```/g)];
const [script, yaml] = examples.map((example) => example[2]);
const withoutLines = (program) =>
  JSON.stringify(program, (key, item) =>
    ['location', 'files'].includes(key) ? undefined : typeof item === 'bigint' ? `${item}` : item,
  );

function failures(program) {
  const { compiled, read, stderr } = run(program, { check: true });
  return [...checkExpectations(program, compiled, read, {}), stderr].filter(Boolean);
}

async function expectMistake(name, text, line, message) {
  const error = await load(name, text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(`${folder.path(name)}:${line}: `);
  expect(error.message).toContain(message);
}

it.each([0, 1, 2, 3])('runs example %i of the reference', async (index) => {
  const program = await load(`example.${examples[index][1]}`, examples[index][2]);
  expect(program.expectations).toHaveLength(1);
  expect(failures(program)).toEqual([]);
});

it('gives one program for TypeScript and YAML', async () => {
  const parameters = { lock: 'CLH', threads: '3' };
  const programs = [await load('same.ts', script, parameters), await load('same.yaml', yaml, parameters)];
  expect(withoutLines(programs[0])).toBe(withoutLines(programs[1]));
});

it("attributes the library's code to the line that called it", async () => {
  const program = await load('lines.ts', script);
  const lineOf = (text) => script.split('\n').findIndex((line) => line.includes(text)) + 1;
  expect(program.files).toEqual([folder.path('lines.ts')]);
  expect(program.variables.map(({ location }) => location.line).slice(1)).toEqual(
    Array(3).fill(lineOf("'guard'")),
  );
  const [, ...body] = program.routines[0].body.find(({ kind }) => kind === 'loop').loop.body;
  expect([...new Set(body.map(({ location }) => location.line))]).toEqual([
    lineOf('guard.hold'),
    lineOf('t.delay'),
  ]);
});

it.each([
  ['saved.ts', script],
  ['saved.mjs', script],
  ['saved.yaml', yaml],
])('reads %s as Windows saves it', async (name, text) => {
  const clean = await load(name, text);
  const windows = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le'] as const) {
    expect(await load(name, Buffer.from(windows, encoding))).toEqual(clean);
    expect(isScenarioSource(folder.path(name))).toBe(true);
  }
});

it.each(['\u00A0', '\u202F'])('reads YAML pasted from a web page, with the space %j', async (space) => {
  const pasted = await load('pasted.yaml', `\`\`\`yaml\n${yaml.replaceAll(': ', `:${space}`)}\`\`\`\n`);
  expect(withoutLines(pasted)).toBe(withoutLines(await load('pasted.yaml', yaml)));
});

it('tells scenarios from other files', () => {
  const is = (name, text) => isScenarioSource(folder.write(name, text));
  expect([is('a', yaml), is('b.txt', script), is('c.json', '{"threads": {"a": {"do": []}}}')]).toEqual([
    true,
    true,
    true,
  ]);
  expect(is('machine.yaml', 'format: 1\ncores: 4\n')).toBe(false);
  expect(is('trace', Buffer.alloc(640, '\0\0\x01\xff', 'latin1'))).toBe(false);
  for (const path of ['scenarios/traffic/uniform-traffic', 'scenarios', 'nothing.ts'])
    expect(isScenarioSource(path)).toBe(false);
});

describe('scripts', () => {
  const around = (top, inside) => `import { scenario, mcs } from 'fetchline';
interface Erased {
  x: number;
}
export default scenario((s) => {
  const x = s.variable('x'), a = s.array('a', 4, { type: { next: 'u64' } }), lock = mcs(s);
  let leaked; s.threads('first', 1, (t) => { leaked = t.local(); });
  ${top}
  s.threads('second', 1, (t) => {
    ${inside}
  });
});`;

  it.each([
    ['if (x.load()) x.store(1);', 'cannot test or compare'],
    ['while (x.load() === 0) {}', 'cannot test or compare'],
    ['t.if(!x.load(), () => {});', 'cannot test or compare'],
    ['t.if(x === 0, () => {});', 'place in memory'],
    ['x.store(x.load() + 1);', "JavaScript's operators"],
    ['x.store(x);', 'Use .load()'],
    ['x.store(0.5);', 'not an exact whole number'],
    ['t.while(x.load());', 'must be a function'],
    ['a.at(4);', 'index 4 is outside "a"'],
    ['a.at(0).nxt.load();', 'Did you mean "next"?'],
    ['x.store(leaked);', 'belongs to "first"'],
    ['t.break();', 'inside a loop'],
    ['t.loop(() => lock.hold(() => t.break()));', 'would skip the release'],
    ["s.variable('late');", 'inside a thread'],
    ['x.lod();', 'TypeError'],
    ['x.store(1;', 'syntax error'],
  ])('refuse %s', (code, message) => expectMistake('bad.ts', around('', code), 10, message));

  it.each([
    ['x.store(1);', 'only a thread'],
    ['lock.acquire();', 'only a thread'],
    ["s.variable('x');", 'already taken'],
    ["s.variable('y', { intial: 1 });", 'Did you mean "initial"?'],
    ["s.variable('y', { type: 'u8', initial: 256 });", 'does not fit'],
    ["s.array('y', 8, { sameLineAs: x });", 'does not fit'],
    ["mcs(s, 'other', { delay: 1 });", 'no option "delay"'],
    ['s.expect(x);', 'expects nothing'],
    ["throw 'up' && new Error('mine');", 'mine'],
  ])('refuse %s at the top', (code, message) => expectMistake('bad.ts', around(code, ''), 8, message));

  it.each([
    ['\nconst a = 1;', 1, 'export default'],
    ['\nawait 1;', 2, 'cannot use await'],
    ["\nimport './missing.js';", 2, 'missing.js'],
    [
      "import { scenaro } from 'fetchline/scenario';\n\nexport default scenaro(() => {});",
      3,
      'Did you mean "scenario"?',
    ],
  ])('refuse the file %j', (text, line, message) => expectMistake('bad.ts', text, line, message));

  it.each(['ts', 'mjs'])('import a .%s file that uses the builder, and name its lines', async (extension) => {
    const helper =
      "\uFEFFimport { value } from 'fetchline/scenario';\nexport const set = (x) =>\n  x.store(value(1));";
    folder.write(`helper.${extension}`, Buffer.from(helper, 'utf16le'));
    const program = await load(
      'main.ts',
      `import { set } from './helper.${extension}';\n${around('', 'set(x);')}`,
    );
    const { location } = program.routines[1].body[0];
    expect([program.files[location.file], location.line]).toEqual([folder.path(`helper.${extension}`), 3]);
  });
});

describe('YAML', () => {
  const around = (statement) =>
    `format: 1\nvariables: { x: u64 }\nthreads:\n  main:\n    do:\n      - x = 1\n      - ${statement}\n`;

  it('has the operators, statements and sections of the reference, in any letter case', async () => {
    const text = `
FORMAT: 1
Parameters: { mode: { default: FAST, choices: [fast, slow] }, padded: Yes, size: { default: 1KiB, unit: bytes } }
barrier-kinds:
  once:
    variables: { arrived: U32 }
    wait: ['fetchAdd(arrived, 1)', { until: arrived == partyCount }]
barriers: { gate: { kind: ONCE, among: pair } }
locks: { guards: { kind: Backoff, length: 2, options: { minDelay: 8 } } }
variables:
  out: { length: 6, type: I64 }
  head: { initial: '&squares[3]' }
  squares: { length: size / 256, initial: { each: index * index } }
  own: { per_thread: true, padded: padded, type: { hits: u16 } }
functions:
  twice: { parameters: [n], do: return n * 2 }
threads:
  main:
    do:
      - LET a = 6
      - out[0] = 1 + a * 2 - (a << 1 >> 2) % 2
      - out[1] = (-a >>> 60) + (-a >> 1) + ~a
      - out[2] = a & 1 == 0 && !(a < 3 || FetchAdd(out[5], 1, Relaxed))
      - out[3] = twice(deref(squares, head))
      - for: i
        from: 1
        to: 4
        do: { IF: mode == 'fast', Then: 'out[4] += i', Else: 'out[4] = 0' }
  pair:
    count: 2
    do:
      - hold: guards[indexInGroup]
        do: own.mine.hits = thread
      - wait(gate)
expect: ['out[0] == 12', 'out[1] == 5', 'out[2] == 1', 'out[3] == 18', 'out[4] == 6', 'out[5] > 0', sum(own.hits) == 3, 'out[5] < 1']`;
    expect(failures(await load('all.yaml', text))).toEqual([expect.stringContaining('out[5]')]);
  });

  it.each([
    ['x = y + 1', 'unknown name "y"'],
    ['dealy(5)', 'Did you mean "delay"?'],
    ['delay(1, 2)', 'delay(cycles)'],
    ['x = (1 +', 'expected a value'],
    ['x == 1', 'does nothing'],
    ['x = 1.5', 'not a whole number'],
    ['x[0] = 1', 'expected an array'],
    ['thread = 1', 'can be assigned'],
    ['load(x, release)', 'cannot be release'],
    ['repaet: 3', 'Did you mean "repeat"?'],
    ['{ if: x, then: break, esle: break }', 'Did you mean "else"?'],
    ['while: !x', 'in quotes'],
    ['a: b: c', 'not valid YAML'],
    ['['.repeat(10_000), 'nests more than'],
    ['- '.repeat(10_000), 'nests more than'],
    [`x = ${'('.repeat(10_000)}`, 'more than 1000 parts'],
  ])('refuses statement %#', (statement, message) =>
    expectMistake('bad.yaml', around(statement), 7, message),
  );

  it.each([
    ['format: 2\nnew: 1', 1, 'reads format 1'],
    ['threads: {}', 1, '"format: 1"'],
    ['format: 1\nthraeds: {}', 2, 'Did you mean "threads"?'],
    ['format: 1\nlocks:\n  a: mcss', 3, 'Did you mean "mcs"?'],
    ['format: 1\nparameters:\n  a: { default: 9, max: 3 }', 3, 'from 0 to 3'],
  ])('refuses the file %j', (text, line, message) => expectMistake('bad.yaml', text, line, message));
});

describe('encoding', () => {
  it('keeps every example, and the deepest program allowed', async () => {
    const deepest = `import { scenario } from 'fetchline';
      export default scenario((s) => s.threads('main', 1, (t) => {
        const sum = Array(50).fill(t.index).reduce((a, b) => a.add(b), t.index.add(-(2n ** 63n)));
        const nest = (depth) => (depth > 1 ? t.loop(() => nest(depth - 1)) : t.memory(sum).store(sum));
        nest(${LIMITS.blockDepth});
      }));`;
    for (const [, extension, text] of [...examples, ['', 'ts', deepest]]) {
      const program = await load(`coded.${extension}`, text);
      expect(decodeScenario('coded', encodeScenario(program))).toEqual(program);
    }
  });

  it.each([
    [(program) => (program.format = 2), 'format 2'],
    [(program) => (program.routines[0].locals = 1), 'a local does not exist'],
    [(program) => (program.variables[1].offset = 0), 'overlaps'],
    [(program) => delete program.groups[0].location, 'location is missing'],
    [(program) => program.routines[0].body.push({ location: {} }), 'of no kind'],
    [(program) => program.routines[0].body.push({ location: {}, jump: 'break' }), 'has no loop'],
    [(program) => program.routines[0].body.push({ location: {}, call: {} }), 'earlier routine'],
  ])('refuses broken program %#', async (damage, message) => {
    const program = await load('coded.yaml', yaml);
    damage(program);
    expect(() => decodeScenario('coded', encodeScenario(program))).toThrow(message);
  });

  it('refuses a file that is cut off', async () => {
    const bytes = encodeScenario(await load('coded.yaml', yaml));
    expect(() => decodeScenario('coded', bytes.subarray(0, 500))).toThrow(InputError);
  });
});
