import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { ENDLESS, sandbox, SHORT } from '../cli/harness.js';
import { describeWith } from '../support/requirements.js';

const { fetchline, piping, start, serve, path, readJson, compileGuest } = sandbox();
let url;
let straight;
let reference;

beforeAll(async () => {
  ({ url } = await serve('--data-dir', 'data'));
  straight = await fetchline('run', ...SHORT, '--quiet', '--json', 'reference.json');
  reference = readJson('reference.json');
  writeFileSync(path('some.trace'), Buffer.alloc(64));
});

const places = [
  { place: 'embedded', where: () => [] },
  { place: 'on a daemon', where: () => ['--daemon', url] },
];

describe.each(places)('run, $place', ({ where }) => {
  it("prints the guest's output and then the report, and gives the one digest", async () => {
    const { status, stdout, stderr } = await fetchline('run', ...SHORT, ...where(), '--json', 'a.json');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(straight.stdout).not.toBe('');
    expect(stdout.slice(0, straight.stdout.length)).toBe(straight.stdout);
    expect(stdout).toContain(`${reference.cycles.toLocaleString('en-US')} cycles`);
    expect(readJson('a.json')).toEqual({ ...reference, host: expect.anything() });
  });

  it('keeps stdout for the JSON with --json -', async () => {
    const { stdout, stderr } = await fetchline('run', ...SHORT, ...where(), '--json', '-', '--quiet');
    expect(JSON.parse(stdout).digest).toBe(reference.digest);
    expect(stderr).toBe(straight.stdout);
  });

  it('saves at a cycle, and goes on from there in either place', async () => {
    const cycles = String(reference.cycles >> 1);
    const first = await fetchline(
      'run',
      ...SHORT,
      ...where(),
      '--cycles',
      cycles,
      '--save',
      'half',
      '--quiet',
    );
    expect(first.status).toBe(0);
    for (const other of places) {
      const rest = await fetchline('run', 'half', ...other.where(), '--json', 'b.json', '--quiet');
      expect(rest.stderr).toBe('');
      expect(first.stdout + rest.stdout).toBe(straight.stdout);
      expect(readJson('b.json').digest).toBe(reference.digest);
    }
    const refused = await fetchline('run', 'half', ...where(), '--set', 'cores=2');
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('--set has no effect') });
  });

  it('says so when the run ends before it can be saved', async () => {
    const { stderr } = await fetchline('run', ...SHORT, ...where(), '--cycles', '1B', '--save', 'never');
    expect(stderr).toContain('never was not written');
    expect(existsSync(path('never'))).toBe(false);
  });

  it('refuses a file that is no workload', async () => {
    writeFileSync(path('notes.txt'), 'not a program\n');
    const { status, stderr } = await fetchline('run', 'notes.txt', ...where());
    expect(status).toBe(2);
    expect(stderr).toMatch(/^fetchline: .*notes\.txt.*\n$/);
  });
});

describeWith(['cross-compiler'], 'the guest and its host', () => {
  beforeAll(() => void compileGuest());

  describe.each(places)('$place', ({ where }) => {
    const guest = (options, ...words) => ['run', 'guest', '--quiet', ...where(), ...options, '--', ...words];

    it('passes every byte value through', async () => {
      const input = Buffer.from(Array.from({ length: 300_000 }, (_, i) => (i * 7 + (i >> 8)) & 255));
      const { status, bytes, stderr } = await piping(input, ...guest([], 'echo'));
      expect({ status, stderr }).toEqual({ status: 0, stderr: 'ready\n' });
      expect(bytes.equals(input)).toBe(true);
    });

    it("exits with the guest's status, without waiting for input that the guest does not read", async () => {
      expect((await start(...guest([], 'exit', '7')).done).status).toBe(7);
    });

    it('names a fault even when quiet', async () => {
      expect(await fetchline(...guest([], 'fault'))).toMatchObject({
        status: 1,
        stdout: '',
        stderr: expect.stringContaining('main'),
      });
    });

    it('hands over files, folders and variables', async () => {
      mkdirSync(path('inputs/deep'), { recursive: true });
      writeFileSync(path('inputs/deep/a'), 'first ');
      writeFileSync(path('b'), 'second ');
      const options = ['--file', 'inputs', '--file', 'b=/etc/b', '--env', 'GREETING=a=b'];
      const { stdout } = await fetchline(...guest(options, 'show', 'inputs/deep/a', '/etc/b'));
      expect(stdout).toBe('first second a=b');
    });

    it('hands over empty folders too', async () => {
      mkdirSync(path('empty/inner'), { recursive: true });
      const folder = `filled${where().length}`;
      await fetchline(...guest(['--file', 'empty', '--output-dir', folder], 'write', 'empty/inner/a'));
      expect(readFileSync(path(`${folder}/empty/inner/a`), 'utf8')).toBe('written as empty/inner/a');
    });

    it('keeps written files only in --output-dir', async () => {
      const folder = `out${where().length}`;
      await fetchline(...guest(['--output-dir', folder], 'write', 'kept.txt'));
      expect(readFileSync(path(`${folder}/kept.txt`), 'utf8')).toBe('written as kept.txt');
      expect((await fetchline(...guest([], 'write', 'lost.txt'))).stderr).toMatch(/discarded.*lost\.txt/);
      expect(existsSync(path('lost.txt'))).toBe(false);
    });

    it.each(['spin', 'echo'])('gives a cancelled result on Ctrl-C during %s', async (mode) => {
      const run = start(...guest(['--json', 'stopped.json'], mode));
      await run.until('stderr', /ready/);
      await new Promise((resolve) => setTimeout(resolve, 500));
      run.child.kill('SIGINT');
      expect((await run.done).status).toBe(130);
      expect(readJson('stopped.json')).toMatchObject({ status: 'cancelled', exitCode: 0 });
    });

    it('stops quietly when its reader leaves', async () => {
      const run = start(...guest([], 'flood', '1000000000'));
      run.child.stdout.once('data', () => run.child.stdout.destroy());
      expect(await run.done).toMatchObject({ status: 141, stderr: '' });
    });

    it('loses nothing to a slow reader', async () => {
      const run = start(...guest([], 'flood', '64'));
      run.child.stdout.pause();
      setTimeout(() => run.child.stdout.resume(), 1500);
      const { bytes } = await run.done;
      expect(bytes.length).toBe(64 * 65536);
      expect(bytes[63 * 65536]).toBe(63);
    });
  });

  it('gives a detached run what was piped in, or else the end of input', async () => {
    const words = ['run', 'guest', '--daemon', url, '--detach', '--', 'echo'];
    const fed = await piping('piped in', ...words);
    expect(fed.stdout).toMatch(/^\w+\n$/);
    expect((await fetchline('attach', fed.stdout.trim(), '--quiet')).stdout).toBe('piped in');
    const starved = await start(...words).done;
    expect(await fetchline('attach', starved.stdout.trim(), '--quiet')).toMatchObject({
      status: 0,
      stdout: '',
    });
  });
});

describe('commands for a daemon', () => {
  it('find it without --daemon, and control a run', async () => {
    const id = (await fetchline('run', ...SHORT, '--daemon', 'local', '--detach', '--paused')).stdout.trim();
    expect((await fetchline('step', id, '--cycles', '2k')).stdout).toBe(`${id}: paused at cycle 2,000\n`);
    expect((await fetchline('runs')).stdout).toMatch(new RegExp(`${id} +paused +jacobi.* 2,000`));
    expect((await fetchline('result', id, '--no-wait')).stderr).toContain('still paused');
    await fetchline('pause', id, '--save', 'paused');
    await fetchline('resume', id);
    await fetchline('result', id, '--json', 'c.json');
    await fetchline('run', 'paused', '--json', 'd.json');
    expect([readJson('c.json').digest, readJson('d.json').digest]).toEqual([
      reference.digest,
      reference.digest,
    ]);
  });

  it('cancel a run', async () => {
    const id = (await fetchline('run', ...ENDLESS, '--daemon', url, '--detach')).stdout.trim();
    expect((await fetchline('cancel', id)).stdout).toContain('cancelled at cycle');
    const listed = JSON.parse((await fetchline('runs', '--json')).stdout);
    expect(listed.at(-1)).toMatchObject({ id, state: 'finished', status: 'cancelled', cores: 4 });
  });
});

describe('bad input', () => {
  it.each([
    ['run', 'workload'],
    ['run jacobo', 'did you mean jacobi'],
    ['run jacobi --cycels 5', 'Did you mean --cycles'],
    ['run jacobi --cycles 1.5', 'whole number'],
    ['run jacobi --set l2.sise=1MiB', 'l2.size'],
    ['run jacobi --param size', 'NAME=VALUE'],
    ['run jacobi --detach', 'needs --daemon'],
    ['run jacobi --save x', 'needs --cycles'],
    ['run jacobi --json nowhere/x.json', 'cannot write nowhere/x.json'],
    ['run jacobi --file missing', 'cannot read missing'],
    ['run some.trace --param a=1', 'bundled workloads'],
    ['result 12345678', 'no run "12345678"'],
    ['runs --daemon nonsense', 'http://'],
    ['list everything', 'prefetchers'],
    ['serve --host 0.0.0.0 --no-auth', 'loopback only'],
    ['serve --port 0 --data-dir data', 'another daemon'],
  ])('%s', async (line, expected) => {
    const { status, stdout, stderr } = await fetchline(...line.split(' '));
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toContain(expected);
    expect(stderr).not.toMatch(/\n +at /);
  });
});

it.each([
  ['prefetchers', 'best-offset'],
  ['machines', 'default'],
  ['workloads', 'jacobi'],
])('lists %s', async (kind, name) => {
  expect(JSON.parse((await fetchline('list', kind, '--json')).stdout)).toContainEqual(
    expect.objectContaining({ name }),
  );
});

it('shows live figures and the result in the demo', async () => {
  const { status, stdout, stderr } = await fetchline('demo');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/instr .* cycles +IPC \d[^]*completed, digest/);
});
