import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { InputError } from '../../src/kernel/errors.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { choice, flag, integer, section } from '../../src/kernel/settings.js';
import { MachineLoader } from '../../src/machine/loading/loader.js';
import { listPresets } from '../../src/machine/presets.js';
import { describeSettings, resolveMachine, validateMachine } from '../../src/machine/resolve.js';
import { machineSchema } from '../../src/machine/schema.js';
import { Catalogue } from '../../src/prefetch/catalogue.js';

const folder = mkdtempSync(join(tmpdir(), 'fetchline-machine-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(text) {
  writeFileSync(join(folder, 'm'), text);
  return join(folder, 'm');
}
const set = (...settings) => resolveMachine({ settings });
const load = (text, ...settings) => resolveMachine({ machine: file(text), settings });
const degrees = ({ prefetcher }) => prefetcher.map(({ name, parameters }) => `${name} ${parameters.degree}`);

/** The message of the InputError, with the temporary folder left out. */
function refusal(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return error.message.replaceAll(join(folder, 'm'), 'm');
    throw error;
  }
  return 'accepted';
}

describe('layers', () => {
  it("start from the schema's defaults", () => {
    expect(resolveMachine({})).toEqual(machineSchema.parse({}));
    expect(resolveMachine({ machine: 'default' })).toEqual(machineSchema.parse({}));
  });

  it('go preset, file, then settings in order', () => {
    const machine = load('preset: in-order\ncores: 2\nl2: { latency: 7 }', 'cores=16', 'cores=8');
    expect(machine).toMatchObject({ cores: 8, core: { model: 'in-order' }, l2: { latency: 7 } });
  });

  it('take the default core count only where the user gives none', () => {
    const cores = (request) => resolveMachine({ defaultCores: 1, ...request }).cores;
    expect(cores({ machine: 'in-order' })).toBe(1);
    expect(cores({ machine: file('l2.latency: 7') })).toBe(1);
    expect(cores({ machine: file('cores: 4') })).toBe(4);
    expect(cores({ settings: ['cores=2'] })).toBe(2);
    expect(refusal(() => cores({ defaultCores: 257 }))).toMatch(/each workload: cores must be .*1 to 256/);
  });

  it('share nothing between two machines', () => {
    set('l2.prefetcher=best-offset').l2.prefetcher[0].parameters.offsets.length = 0;
    expect(set('l2.prefetcher=best-offset').l2.prefetcher[0].parameters.offsets).toHaveLength(46);
  });
});

describe('spelling', () => {
  const clean = () =>
    set('clockMHz=2000', 'l2.size=1048576', 'l2.prefetcher=best-offset', 'llc.inclusive=true');

  it('reads settings in any case, with spaces and suffixes', () => {
    expect(clean()).toMatchObject({ clockMHz: 2000, l2: { size: 2 ** 20 }, llc: { inclusive: true } });
    const sloppy = [' CLOCK_MHZ = 2k ', 'L2 . Size=1 mb', 'l2.Prefetcher= Best_Offset', 'llc.inclusive=Yes'];
    expect(set(...sloppy)).toEqual(clean());
  });

  it.each([
    'clock-mhz: 2_000\nL2:\n  size: 1MiB\n  prefetcher: BestOffset\nllc.inclusive: on\ncore:\n',
    '\uFEFF{\r\n\t"format": 1, "clockMHz": 2e3, "l2.size": "1M",\r\n\t"l2": {"prefetcher": ["best-offset"]},\r\n\t"llc": {"inclusive": true},\r\n}',
    '---\nclockMHz: "2000"\nl2: {size: 1024k, prefetcher: {name: best-offset}}\nllc: {inclusive: TRUE}\n---\n',
    '```yaml\nclockMHz:\u00a02000\nl2:\n\u00a0 size: 1M\n  prefetcher: best-offset\nllc.inclusive: true\n```',
    '// note\n{"clockMHz": 2000, // note\n"l2.size": "1M", "l2.prefetcher": "best-offset", "llc.inclusive": true}',
  ])('reads the file %j', (text) => expect(load(text)).toEqual(clean()));

  it('reads unions, fractions, optional keys and negative numbers', () => {
    const machine = set('llc.banks=2', 'memory.drainLow=.25', 'memory.tCL=30', 'memory.standard=ddr3 1600');
    expect(machine).toMatchObject({
      llc: { banks: 2 },
      memory: { drainLow: 0.25, tCL: 30, standard: 'DDR3-1600' },
    });
    expect(set('llc.banks=2', 'llc.banks=AUTO').llc.banks).toBe('auto');
    const { l2 } = set('l2.prefetcher=best-offset', 'l2.prefetcher.offsets=[1, -2]');
    expect(l2.prefetcher[0].parameters.offsets).toEqual([1, -2]);
  });

  it('follows anchors and merges', () => {
    const machine = load('l1i: &l1 {size: 16k, ways: 4}\nl1d: {<<: *l1, ways: 2}');
    expect(machine).toMatchObject({ l1i: { size: 16_384, ways: 4 }, l1d: { size: 16_384, ways: 2 } });
  });

  it('accepts the default of every key as a setting', () => {
    const keys = describeSettings().filter((setting) => setting.default !== undefined);
    expect(set(...keys.map((setting) => `${setting.key}=${String(setting.default) || 'none'}`))).toEqual(
      set(),
    );
  });
});

describe('prefetchers', () => {
  it.each([
    [['=stride', '.degree=3'], ['stride 3']],
    [['.degree=3', '=stride'], ['stride 3']],
    [['=stride', '=none'], []],
    [
      ['=stride, next-line', '.degree=3'],
      ['stride 3', 'next-line 3'],
    ],
    [
      ['=stride,next-line', '.next-line.degree=3', '.distance=2'],
      ['stride 8', 'next-line 3'],
    ],
    [['=stride', '.stride.degree=3', '.degree=5'], ['stride 5']],
  ])('l2.prefetcher%j gives %j', (settings, expected) => {
    expect(degrees(set(...settings.map((setting) => `l2.prefetcher${setting}`)).l2)).toEqual(expected);
  });

  it.each([
    'l2: {prefetcher: stride, prefetcher.degree: 3}',
    'l2.prefetcher: {degree: 3, name: stride}',
    'l2.prefetcher: [{name: stride, degree: 3}]',
    'l2.prefetcher: [{name: stride, parameters: {degree: 3}}]',
    'l2.prefetcher: {name: stride, stride: {degree: 3}, degree: 5}',
  ])('reads %s', (text) => expect(degrees(load(text).l2)).toEqual(['stride 3']));

  it("lets a file's parameters lapse with its pick, and gives those without one to the final pick", () => {
    const text = 'l2.prefetcher: {name: stride, degree: 3}';
    expect(degrees(load(text, 'l2.prefetcher=none').l2)).toEqual([]);
    expect(degrees(load(text, 'l2.prefetcher=next-line,stride').l2)).toEqual(['next-line 1', 'stride 3']);
    expect(degrees(load(text, 'l2.prefetcher.degree=5').l2)).toEqual(['stride 5']);
    expect(degrees(load('l2.prefetcher.degree: 3', 'l2.prefetcher=next-line').l2)).toEqual(['next-line 3']);
  });
});

describe('keys without effect', () => {
  it('pass at their inherited value, and in any order with their condition', () => {
    expect(set('core.model=in-order', `core.rob=${set().core.rob}`).core.model).toBe('in-order');
    expect(set('memory.latency=50', 'memory.kind=fixed').memory.latency).toBe(50);
    expect(load('memory.latency: 50', 'memory.kind=fixed').memory.latency).toBe(50);
  });

  it('return to their defaults when a later layer switches them off', () => {
    expect(load('core.rob: 128', 'core.model=in-order')).toEqual(set('core.model=in-order'));
    expect(load('l2.prefetcher: {name: stride, degree: 2}', 'l2.enabled=no')).toEqual(set('l2.enabled=no'));
  });
});

describe('refusals', () => {
  it.each([
    ['l2.szie=1M', /^--set l2.szie=1M: unknown key "l2.szie"; did you mean l2.size\?$/],
    ['l1d.prefetcher=bfetch core.branch.trainAtCommit=false', /branches that have not executed/],
    ['rob=64', /did you mean core.rob\?$/],
    ['colour=red', /unknown key "colour" \(the top level has cores, .*\)$/],
    ['__proto__.polluted=1', /unknown key "__proto__.polluted"/],
    ['cores', /expected KEY=VALUE/],
    ['cores=', /cores must be a whole number, 1 to 256, but has no value/],
    ['cores=257', /cores must be a whole number, 1 to 256, not "257"/],
    ['cores=65', /a mesh keeps at most 64 cores coherent/],
    ['cores=2.5', /not "2.5"/],
    ['cores.count=2', /cores is one value/],
    ['l2=big', /l2 is a group of settings.*size, ways/],
    ['l2.size=9TiB', /l2.size must be 16 B to 1 GiB/],
    ['core.model=inordr', /out-of-order or in-order, not "inordr"; did you mean in-order\?/],
    ['l2.throttle=brake', /l2.throttle must be none.*, not "brake"/],
    ['l1d.prefetchBuffer.ways=4 l1d.prefetchBuffer.lines=24', /set l1d.prefetchBuffer.lines to 16 or 32/],
    ['l1i.prefetchBuffer.ways=8 l1i.prefetchBuffer.lines=4', /set l1i.prefetchBuffer.lines to 8,/],
    ['cores=2 l1d.size=40k', /^--set l1d.size=40k: l1d: 40 KiB in/],
    ['l2.prefetcher=best-ofset', /did you mean best-offset\?/],
    ['l2.prefetcher=stride,none', /takes none alone/],
    ['l2.prefetcher=stride,Stride', /names stride twice/],
    ['l1i.prefetcher=stride', /stride fits l1d, l2 or llc, not l1i/],
    ['l2.prefetcher.degree=4', /nothing takes "degree", as l2.prefetcher is none/],
    ['l2.prefetcher.stride=4', /l2.prefetcher.stride is a group of parameters/],
    ['l2.prefetcher=stride l2.prefetcher.next-line.degree=4', /does not include next-line/],
    ['l2.prefetcher=stride l2.prefetcher.degre=4', /has no parameter "degre".*did you mean degree\?/],
    ['l2.prefetcher=stride l2.prefetcher.strid.degree=4', /did you mean stride.degree\?/],
    ['l2.prefetcher=stride l2.prefetcher.degree=0', /l2.prefetcher.stride.degree must be .*1 to 64/],
    ['l2.prefetcher=stride l2.prefetcher.origins=laod', /did you mean load\?/],
    [
      'l2.prefetcher.threshold=9 l2.prefetcher=stride',
      /^--set l2.prefetcher.threshold=9: .* must not exceed/,
    ],
    ['l2.prefetcher=best-offset l2.prefetcher.offsets=1,0', /offsets must hold neither 0 nor a repeat/],
    ['l2.prefetcher=best-offset l2.prefetcher.delay=9 l2.prefetcher.delayQueue=off', /delay has no effect/],
    ['llc.prefetcher=best-offset llc.prefetcher.llcFallback=off', /no effect when the level is llc/],
    [
      'core.rob=64 core.model=in-order',
      /^--set core.rob=64: core.rob has no effect when core.model is in-order/,
    ],
    ['translation.ideal=true translation.stlb.latency=9', /no effect when translation.ideal is true/],
    ['memory.latency=50', /no effect when memory.kind is dram; it needs fixed/],
    ['l2.enabled=false l2.prefetcher=stride', /l2.prefetcher has no effect when l2.enabled is false/],
  ])('--set %s', (settings, message) => expect(refusal(() => set(...settings.split(' ')))).toMatch(message));

  const bomb = Array.from({ length: 7 }, (_, i) => `k${i + 1}: &a${i + 1} [${`*a${i},`.repeat(20)}]`).join(
    '\n',
  );
  it.each([
    ['a bad value', 'cores: 2\nl2:\n  ways: many', /^m:3: l2.ways must be/],
    ['a bad key in JSON', '{\n"cores": 2,\n"l2": {\n"wais": 4}}', /^m:4: unknown key "l2.wais"/],
    ['a list for a value', 'cores: [1, 2]', /^m:1: cores must be .* not a list/],
    ['a repeat', 'cores: 2\nCores: 4', /^m:2: Cores is already given at m:1/],
    ['a repeated section', 'l2: {ways: 4}\nl2: {mshrs: 4}', /^m:2: l2 is already given at m:1/],
    ['a dotted repeat', 'l2: {ways: 4}\nl2.ways: 4', /^m:2: l2.ways is already given at m:1/],
    ['a repeated preset', 'preset: default\npreset: in-order', /^m:2: preset is already given/],
    ['an unknown preset', '\npreset: inordre', /^m:2: there is no preset .*did you mean in-order\?/],
    ['a later format', 'novelty: 1\nformat: 2', /^m:2: format 2 needs a later Fetchline/],
    ['a key without effect', 'preset: in-order\ncore.rob: 64', /^m:2: core.rob has no effect/],
    ['an impossible shape', 'cores: 2\nl1d.ways: 7', /^m:2: l1d: 32 KiB in 7 ways/],
    ['__proto__', '{"__proto__": {"cores": 2}}', /unknown key "__proto__"/],
    ['a cut-off file', '{"cores": 2,\n"l2": {', /^m:2: not valid YAML or JSON/],
    ['an empty file', '# nothing\n', /^m: the machine file is empty/],
    ['KEY=VALUE lines', 'cores=2\n', /holds settings as "key: value"/],
    ['two documents', 'cores: 2\n---\ncores: 4', /^m:3: a second YAML document/],
    ['an unknown alias', 'l1d: *l1', /no anchor &l1/],
    ['an alias in itself', 'l2: &a {l2: *a}', /nested more than 16 deep/],
    ['an alias bomb', `k0: &a0 x\n${bomb}`, /more than 100000 values/],
    ['deep brackets', `cores: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, /nested (too|more than 16) deep/],
    ['an endless list', `cores: [${'1,'.repeat(400_000)}]`, /^m: there are more than 100000 values/],
    ['a huge file', '#'.repeat(2 ** 20 + 1), /larger than the limit of 1 MiB/],
  ])('%s', (_, text, message) => expect(refusal(() => load(text))).toMatch(message));

  it('tells a misspelt preset from a missing file', () => {
    expect(refusal(() => resolveMachine({ machine: 'defualt' }))).toMatch(
      /no file or preset .*mean default\?/,
    );
    expect(refusal(() => resolveMachine({ machine: 'absent.yaml' }))).toMatch(
      /absent.yaml: there is no such file/,
    );
  });
});

describe('a resolved machine', () => {
  const examples = readdirSync(packagePath('scenarios/machines'));
  it.each([
    ...listPresets().map(({ name }) => [name, name]),
    ...examples.map((name) => [name, packagePath('scenarios/machines', name)]),
  ])('from %s is the same again as a file, in a result, and as untrusted JSON', (_, name) => {
    const machine = resolveMachine({ machine: name });
    const json = JSON.stringify(machine, null, 2);
    expect(resolveMachine({ machine: file(json), defaultCores: 3 })).toStrictEqual(machine);
    expect(load(`{"format": 1, "digest": "0", "stats": {}, "machine": ${json}}`)).toStrictEqual(machine);
    expect(JSON.stringify(validateMachine(JSON.parse(json)), null, 2)).toBe(json);
  });

  const withL2 = (name, parameters) => ({ l2: { prefetcher: [{ name, parameters }] } });
  it.each([
    [null, /must be an object/],
    ['in-order', /must be an object/],
    [{ preset: 'in-order' }, /unknown key "preset"/],
    [{ cores: 1e9 }, /^machine: cores must be/],
    [{ l1d: { ways: 7 } }, /power-of-two/],
    [withL2('nothing', {}), /l2.prefetcher takes none alone/],
    [withL2('stride', { sets: 2 ** 30 }), /sets must be/],
    [withL2('stride', JSON.parse('{"__proto__": {"degree": 2}}')), /no parameter "__proto__.degree"/],
    [JSON.parse(`${'{"a":'.repeat(99)}1${'}'.repeat(99)}`), /nested more than 16 deep/],
  ])('is refused as untrusted JSON (%#)', (data, message) => {
    expect(refusal(() => validateMachine(data))).toMatch(message);
  });
});

describe('with another schema and presets', () => {
  const cache = (picks) =>
    section({ prefetcher: z.array(z.looseObject({ name: z.string() })).default(picks) });
  const loader = new MachineLoader({
    schema: z.strictObject({
      cores: integer(4, 1, 64, 'Cores'),
      l1d: cache([{ name: 'stride', parameters: { degree: 2 } }]),
      l2: cache([]),
      tree: section({
        shape: choice(['binary', 'quad', 'flat'], 'binary', 'Shape'),
        root: section({ queued: flag(false, 'Queue') }).meta({ onlyWith: { shape: ['binary', 'quad'] } }),
      }),
      depth: z
        .int()
        .min(1)
        .max(8)
        .nullable()
        .default(4)
        .meta({ onlyWith: { '/tree.root.queued': true } }),
    }),
    presets: [
      {
        name: 'paper',
        summary: '',
        settings: { cores: 16, 'tree.root.queued': true, depth: 2, 'l2.prefetcher.stride.degree': 6 },
        prefetcherDefaults: { 'next-line': { degree: 5 }, stride: { degree: 3 } },
      },
      { name: 'plain', summary: '', settings: {} },
    ],
    mechanisms: new Catalogue(),
    check() {},
  });
  const resolve = (...settings) => loader.resolve({ settings });

  it("holds a preset's prefetcher defaults for a later pick", () => {
    expect(degrees(loader.resolve({ machine: 'plain' }).l1d)).toEqual(['stride 2']);
    const machine = resolve('l2.prefetcher=next-line,stride');
    expect([degrees(machine.l1d), degrees(machine.l2)]).toEqual([['stride 3'], ['next-line 5', 'stride 6']]);
    expect(degrees(resolve('l2.prefetcher=next-line', 'l2.prefetcher.degree=1').l2)).toEqual(['next-line 1']);
  });

  it("replaces a preset's core count with the default one", () => {
    expect([resolve().cores, loader.resolve({ defaultCores: 2 }).cores]).toEqual([16, 2]);
  });

  it('follows conditions through sections and chains', () => {
    expect(resolve('tree.shape=quad', 'depth=null').depth).toBeNull();
    expect(refusal(() => resolve('tree.shape=flat', 'depth=3'))).toMatch(/depth has no effect/);
    const flat = resolve('tree.shape=flat', 'depth=2');
    expect(flat).toMatchObject({ tree: { root: { queued: false } }, depth: 4 });
    expect(loader.validate(flat)).toEqual(flat);
  });
});
