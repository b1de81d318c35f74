import { execFile } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';
import { sandbox } from '../cli/harness.js';
import { describeWith, pythonWith } from '../support/requirements.js';
import { mixedTrace } from '../support/synthetic-trace.js';

const PYTHON = 'Python with websockets and protobuf';
const { path, serve, fetchline, readJson, compileGuest } = sandbox();

/** It runs in the daemon's sandbox, where `connect()` finds that daemon and no other. */
function python(words, { more = [], source = packagePath('clients/python') } = {}) {
  const env = {
    ...process.env,
    XDG_STATE_HOME: path('state'),
    FETCHLINE_CACHE: path('cache'),
    FETCHLINE_NODE: process.execPath,
    PYTHONPATH: `${source}:${packagePath('test/clients/python')}`,
    PYTHONDONTWRITEBYTECODE: '1',
  };
  const interpreter = pythonWith('websockets', 'google.protobuf', ...more);
  return promisify(execFile)(interpreter, words, { cwd: path(''), env, timeout: 110_000 });
}

async function unittest(module) {
  expect((await python(['-m', 'unittest', module])).stderr).toMatch(/Ran [1-9]\d* tests? in .*\n\nOK\n$/);
}

describeWith([PYTHON], 'the Python client', () => {
  beforeAll(async () => {
    writeFileSync(path('mixed.trace'), mixedTrace(20_000));
    await serve();
  });

  it('runs a YAML scenario as the command line does, streams its samples and forks it', async () => {
    const scenario = packagePath('scenarios/tutorial/locked.yaml');
    await fetchline('run', scenario, '--param', 'lock=ticket', '--json', 'locked.json');
    expect(readJson('locked.json').status).toBe('completed');
    await unittest('test_scenarios');
  });

  it('steers and inspects runs', () => unittest('test_controls'));

  it('survives lost connections and Ctrl-C, and keeps the token to itself', () =>
    unittest('test_connection'));

  describeWith(['cross-compiler'], 'with a program', () => {
    it('hands over files and input, and holds no output for a slow consumer', async () => {
      compileGuest();
      await unittest('test_programs');
    });
  });

  describeWith(['Python with pip, setuptools and wheel'], 'as a package', () => {
    it('installs offline, and works from where it was installed', async () => {
      // pip builds in the source folder.
      cpSync(packagePath('clients/python'), path('source'), { recursive: true });
      const offline = ['--no-index', '--no-build-isolation', '--no-deps', '--no-cache-dir', '--isolated'];
      const options = { source: path('site'), more: ['setuptools', 'wheel', 'pip'] };
      await python(['-m', 'pip', 'install', ...offline, '--target', 'site', './source'], options);

      const script = 'import fetchline; print(fetchline.__file__, fetchline.connect())';
      expect((await python(['-c', script], options)).stdout).toContain(
        'site/fetchline/__init__.py <Client of',
      );
      const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
      expect(existsSync(path(`site/fetchline-${version}.dist-info`))).toBe(true);
      expect(existsSync(path('site/fetchline/py.typed'))).toBe(true);
    });
  });
});
