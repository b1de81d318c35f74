import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { storageOf } from '../../src/machine/storage.js';
import * as api from '../../src/prefetch/plugin-api.js';
import { TestCache } from '../../src/prefetch/testing.js';
import { loadPlugins } from '../../src/run/plugins/load.js';
import { Simulation } from '../../src/run/simulation.js';
import { finish, recordingConsole, requestFor, scratchFolder } from '../support/simulate.js';

const folder = scratchFolder();
afterAll(folder.remove);

const example = (name: string) => packagePath('scenarios/plugins', name);
const IMPORT = "import { definePrefetcher, FillLevel, integer, Origin } from 'fetchline/prefetcher';";
/** `keys` start on line 3. */
const defining = (keys: string, name = 'mine') =>
  `${IMPORT}\nexport default definePrefetcher({ name: '${name}',\n${keys} });`;
const hooked = (hooks: string) => defining(`create: (_, host) => ({ ${hooks} })`);
const NEXT = 'onAccess({ line }) { host.prefetch(line + 1); }';

async function start(paths: string[], settings: string[], cycles: number | null = null) {
  const plugins = await loadPlugins(paths);
  const machine = resolveMachine({ settings: ['cores=2', ...settings] }, plugins.catalogue);
  const request = {
    ...requestFor('jacobi', { param: { size: 16, sweeps: 2, threads: 2 }, cycles }),
    machine,
  };
  return Simulation.start({ ...request, plugins: plugins.usedBy(machine) }, recordingConsole());
}

async function refusal(text: string) {
  try {
    finish(await start([folder.write('p.ts', text)], ['l2.prefetcher=mine']));
  } catch (error) {
    if (error instanceof InputError) return error.message.replaceAll(folder.path('/'), '');
    throw error;
  }
  return 'accepted';
}

describe('a plug-in', () => {
  it('gives the figures of the built-in prefetcher that it imitates', async () => {
    const path = folder.write('p.js', hooked('onAccess(a) { if (a.demand) host.prefetch(a.line + 1); }'));
    const same = ['next-line', 'l2.prefetcher.trigger=access', 'l2.prefetcher.stopAtPage=false'];
    const builtIn = finish(await start([], [`l2.prefetcher=${same[0]}`, ...same.slice(1)]));
    const mine = finish(await start([path], ['l2.prefetcher=mine']));
    expect(mine.stats['core0.l2.prefetch.issued']).toBeGreaterThan(0);
    expect(mine.stats).toEqual(JSON.parse(JSON.stringify(builtIn.stats).replaceAll('next-line', 'mine')));
  });

  it('may be a throttle', async () => {
    const issued = async (accuracy: number) => {
      const settings = ['l2.prefetcher=next-line', 'l2.throttle=accuracy-gate', 'l2.throttle.interval=2k'];
      const run = await start(
        [example('accuracy-gate.ts')],
        [...settings, `l2.throttle.accuracy=${accuracy}`],
      );
      return finish(run).stats['core0.l2.prefetch.issued'];
    };
    expect(await issued(1)).toBeLessThan(await issued(0));
  });

  it('has enums, zod, classes and files of its own, and a hash of all their code', async () => {
    const load = (place: string, offset: number) => {
      mkdirSync(folder.path(`${place}/lib`), { recursive: true });
      folder.write(`${place}/offset.json`, `{ "offset": ${offset} }`);
      folder.write(
        `${place}/lib/index.ts`,
        "import data from '../offset.json'; export const step: number = data.offset;",
      );
      const text = `${IMPORT} import { z } from 'zod'; import { step } from './lib';
        class Far {
          constructor(private host, private times: number) {}
          onAccess({ line, origin }) { if (origin === Origin.Load) this.onLoad(line); }
          private onLoad(line) { this.host.prefetch(line + step * this.times, FillLevel.LlcOnly); }
        }
        const parameters = z.strictObject({ times: z.int().min(1).max(9).default(1) });
        export const far = definePrefetcher({ name: 'far', parameters, create: (p, host) => new Far(host, p.times) });`;
      return loadPlugins([folder.write(`${place}/far.ts`, text)]);
    };
    const { catalogue, hash } = await load('a', 3);
    const machine = resolveMachine({ settings: ['l2.prefetcher=far', 'l2.prefetcher.times=2'] }, catalogue);
    const cache = new TestCache(catalogue.prefetcher('far'), machine.l2.prefetcher[0].parameters);
    cache.access(10);
    expect(cache.sentToLlc).toEqual([16]);
    expect(storageOf(machine, catalogue).totalBits).toBeNull();
    expect((await load('b', 3)).hash).toBe(hash);
    expect((await load('a', 4)).hash).not.toBe(hash);
  });

  it('resumes from a snapshot with state in a closure and in its module, and its file gone', async () => {
    const create =
      'create(_, host) { let own = 0; return { onAccess(a) { host.prefetch(a.line + (own++ + all++) % 7); } }; }';
    const path = folder.write('gone.ts', `${defining(create)}\nlet all = 0;`);
    const straight = finish(await start([path], ['l2.prefetcher=mine']));
    const half = await start([path], ['l2.prefetcher=mine'], straight.cycles >> 1);
    half.advance(Infinity);
    half.save(folder.path('snapshot'));
    half.close();
    rmSync(path);
    const resume = (options = {}) =>
      finish(Simulation.resume(folder.path('snapshot'), recordingConsole(), { cycles: null, ...options }));
    expect(resume()).toMatchObject({
      digest: straight.digest,
      warnings: [expect.stringContaining('plug-in')],
    });
    expect(() => resume({ plugins: [] })).toThrow(/gone.ts, and no --plugin has the same code/);
  });
});

describe('mistakes', () => {
  it.each([
    [`${IMPORT}\n\nconst x = ;`, /^p.ts:3: syntax error/],
    [
      `${IMPORT}\ndefinePrefetcher({ name: 'mine', create() {} });`,
      /^p.ts: .*needs "export default definePrefetcher/,
    ],
    [defining('create() {}', 'Next_Line'), /^p.ts: a prefetcher named next-line is already built in/],
    [defining('create() {}', 'none'), /^p.ts:2: a prefetcher needs a name/],
    [hooked('onAcess() {}'), /^p.ts:3: unknown hook "onAcess". Did you mean "onAccess"\?$/],
    [hooked(`${NEXT}, onMiss: () => {}`), /^p.ts:3: unknown hook "onMiss"/],
    [hooked('async onAccess() {}'), /^p.ts:3: onAccess cannot be async/],
    [hooked('onAccess() { Math.random(); }'), /^p.ts:3: Math.random .* use host.random/],
    [hooked('train() {}'), /none of the hooks onAccess/],
    [defining('onAccess() {}'), /onAccess belongs in the object that create returns/],
    [defining('create() {}'), /^p.ts: the plug-in mine failed in create: create must return/],
    [defining("level: ['l2'], create() {}"), /Did you mean "levels"\?/],
    [defining("levels: ['l3'], create() {}"), /unknown level "l3"/],
    [defining('parameters: { degree: 2 }, create() {}'), /parameter degree must be a setting/],
    [
      defining("parameters: { degree: integer(0, 1, 4, '') }, create() {}"),
      /default of the parameter degree/,
    ],
    [
      defining(`ladder: () => [], create: () => ({ ${NEXT} })`),
      /ladder and the hook setAggressiveness go together/,
    ],
    ["import { intger } from 'fetchline/prefetcher';\nintger();", /^p.ts:2: .*Did you mean "integer"\?/],
    ["\nimport './absent.js';", /^p.ts:2: cannot import .\/absent.js: there is no such file/],
    ["import 'lodash';", /^p.ts:1: a plug-in may import .* but not "lodash"/],
    [defining('create() { return missing; }'), /^p.ts:3: the plug-in mine failed in create: ReferenceError/],
    [
      hooked('onFill(fill) {\n\nfill.no.such; }'),
      /^p.ts:5: the plug-in mine failed at cycle \d+: TypeError: [^\n]*$/,
    ],
    [hooked("onAccess() { throw 'enough'; }"), /^p.ts: the plug-in mine failed at cycle \d+: enough$/],
  ])('are refused with the place and the cause (%#)', async (text, message) =>
    expect(await refusal(text)).toMatch(message),
  );

  it('a missing file, and one name in two files', async () => {
    await expect(loadPlugins(['absent.ts'])).rejects.toThrow(/plug-in absent.ts: there is no such file/);
    const [first, second] = [folder.write('1.ts', hooked(NEXT)), folder.write('2.ts', hooked('onFill() {}'))];
    await expect(loadPlugins([first, second])).rejects.toThrow(/2.ts: .* mine is already defined in .*1.ts/);
    expect((await loadPlugins([first, first])).sources).toHaveLength(1);
  });
});

it('documents every export of fetchline/prefetcher', () => {
  const page = readFileSync(packagePath('docs/plugins.md'), 'utf8');
  expect(Object.keys(api).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
