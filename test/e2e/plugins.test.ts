import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';
import { sandbox, SHORT } from '../cli/harness.js';

const { fetchline, path, readJson, serve } = sandbox();
const page = readFileSync(packagePath('docs/plugins.md'), 'utf8');
const [plugin, unitTest] = [...page.matchAll(/```ts\n([^]*?)```/g)].map((match) => match[1]);
const [run, compare] = page.match(/^fetchline .*/gm)!.map((line) => line.split(' ').slice(1));
writeFileSync(path('last-stride.ts'), plugin);

describe('docs/plugins.md', () => {
  it('shows the bundled example, which has 20 lines', () => {
    expect(plugin).toBe(readFileSync(packagePath('scenarios/plugins/last-stride.ts'), 'utf8'));
    expect(plugin.trimEnd().split('\n')).toHaveLength(20);
  });

  it('runs it in a folder with nothing else', async () => {
    expect(await fetchline(...run, '--json', 'run.json')).toMatchObject({ status: 0 });
    const { stats } = readJson('run.json');
    const used = stats['core0.l2.prefetch.timely'] + stats['core0.l2.prefetch.late'];
    expect(used).toBeGreaterThan(0.8 * stats['core0.l2.accesses']);
  });

  it('ranks it with one command', async () => {
    // Shrunk, as every prefetcher has a run of its own.
    const { status, stdout, stderr } = await fetchline(...compare.with(1, 'triad:size=65536').with(-1, '2k'));
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/^\d+ +last-stride +l2 +1\.\d+ .* (-|unknown)$/m);
    expect(stdout).toContain('best-offset');
  });

  it('tests it through the exports of the package', () => {
    mkdirSync(path('project/node_modules'), { recursive: true });
    symlinkSync(packagePath('.'), path('project/node_modules/fetchline'));
    writeFileSync(path('project/last-stride.mjs'), transformSync(plugin, { loader: 'ts' }).code);
    writeFileSync(path('project/test.mjs'), `${unitTest.replace('.ts', '.mjs')}console.log('passed');`);
    expect(execFileSync(process.execPath, [path('project/test.mjs')]).toString()).toBe('passed\n');
  });
});

it('warns of a plug-in that is not picked', async () => {
  const { stderr } = await fetchline('run', ...SHORT, '--plugin', 'last-stride.ts');
  expect(stderr).toMatch(/no\s+effect;\s+add\s+--set\s+l2.prefetcher=last-stride/);
});

it("lets a daemon's clients pick its plug-ins, and runs none of theirs", async () => {
  const { url } = await serve('--plugin', 'last-stride.ts');
  const picked = ['run', ...SHORT, '--set', 'l1d.prefetcher=last-stride', '--quiet'];
  await fetchline(...picked, '--plugin', 'last-stride.ts', '--json', 'here.json');
  expect(await fetchline(...picked, '--daemon', url, '--json', 'there.json')).toMatchObject({ status: 0 });
  expect(readJson('there.json').digest).toBe(readJson('here.json').digest);

  const sent = await fetchline(...picked, '--daemon', url, '--plugin', 'last-stride.ts');
  expect(sent).toMatchObject({ status: 2, stderr: expect.stringContaining('give it to `fetchline serve`') });

  const mark = `if (process.argv[1].includes('run-process')) require('fs').writeFileSync(${JSON.stringify(path('ran'))}, '');`;
  writeFileSync(path('other.ts'), plugin + mark);
  const resumed = async (file: string) => {
    await fetchline(...picked, '--plugin', file, '--cycles', '5000', '--save', 'snapshot');
    return fetchline('run', 'snapshot', '--daemon', url, '--json', 'resumed.json');
  };
  expect(await resumed('other.ts')).toMatchObject({ status: 2, stderr: expect.stringContaining('other.ts') });
  expect(existsSync(path('ran'))).toBe(false);
  expect(await resumed('last-stride.ts')).toMatchObject({ status: 0 });
  expect(readJson('resumed.json').digest).toBe(readJson('here.json').digest);

  const unasked = await fetchline('run', 'snapshot');
  expect(unasked).toMatchObject({ status: 2, stderr: expect.stringContaining('--trust-snapshot') });
  await fetchline('run', 'snapshot', '--trust-snapshot', '--json', 'trusted.json');
  expect(readJson('trusted.json').digest).toBe(readJson('here.json').digest);
});
