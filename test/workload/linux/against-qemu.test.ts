import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { captureState } from '../../../src/kernel/state-capture.js';
import { restoreState } from '../../../src/kernel/state-restore.js';
import { describeWith } from '../../support/requirements.js';
import { Driver, type Recipe } from './driver.js';
import { useToolchain } from './toolchain.js';

const resultOf = (run: Driver) => ({ ...run.output, exitCode: run.process.outcome?.exitCode });
const bothModes = (recipe: Recipe) => [new Driver(recipe).functional(), new Driver(recipe).timed()];

describeWith(['cross-compiler', 'qemu'], 'a Linux process beside QEMU', () => {
  const { build, newFolder, qemu } = useToolchain();
  const ways = 'mutex spin semaphore rwlock cas condition barrier yield heap pipe futex timeout'.split(' ');

  const dataFolder = () => {
    const folder = newFolder();
    mkdirSync(join(folder, 'data/inner'), { recursive: true });
    writeFileSync(join(folder, 'data/in.txt'), 'twelve bytes');
    return folder;
  };

  it.each(ways)('runs six threads that meet by %s on one, three and eight cores', (way) => {
    const { path, image } = build('threads.c');
    const expected = qemu(path, [way]);
    expect(expected.stdout).toMatch(/total [1-9]/);
    for (const cores of [1, 3, 8]) {
      for (const run of bothModes({ image, args: [way], cores, seed: cores })) {
        expect(resultOf(run)).toEqual(expected);
        expect(run.context.warnings).toEqual([]);
      }
    }
  });

  it.each([1, 2, 3, 7, 64, 101])('loses no compare-and-swap with a quantum of %i', (quantum) => {
    const { path, image } = build('threads.c');
    const run = new Driver({ image, args: ['cas'], settings: { timeSlice: 100 } }).functional(quantum);
    expect(resultOf(run)).toEqual(qemu(path, ['cas']));
  });

  it.each(['cas', 'mutex', 'spin'])('changes mode again and again during %s', (way) => {
    const { path, image } = build('threads.c');
    const run = new Driver({ image, args: [way] });
    while (run.process.outcome === null) run.functional(67, 1).timed(23).drain();
    expect(resultOf(run)).toEqual(qemu(path, [way]));
  });

  it.each(['memory', 'signals'])('answers the %s calls alike', (group) => {
    const { path, image } = build('system.c');
    const { stdout, exitCode } = qemu(path, [group]);
    for (const run of bothModes({ image, args: [group] }))
      expect(resultOf(run)).toMatchObject({ stdout, exitCode });
  });

  it('leaves the same files, but only in its overlay', () => {
    const { path, image } = build('system.c');
    const [cwd, ours] = [dataFolder(), dataFolder()];
    const expected = qemu(path, ['files'], { cwd });
    for (const run of bothModes({
      image,
      args: ['files'],
      files: [{ name: 'data', path: join(ours, 'data') }],
    })) {
      expect(resultOf(run)).toEqual(expected);
      const files = run.process.writtenFiles();
      expect(files.map(({ name }) => name)).toEqual(['data/in.txt', 'made/kept.txt', 'redirected.txt']);
      for (const { name, bytes } of files) expect(Buffer.from(bytes)).toEqual(readFileSync(join(cwd, name)));
      run.process.close();
    }
    expect(readFileSync(join(ours, 'data/in.txt'), 'utf8')).toBe('twelve bytes');
  });

  it('passes arguments, environment, input and exit status', () => {
    const { path, image } = build('system.c');
    const [args, input] = [
      ['input', 'two words', '', 'ünï'],
      ['1.5 2', '0\n3', '00'],
    ];
    const expected = qemu(path, args, { input: input.join(''), env: { COLOUR: 'red' } });
    expect(expected).toMatchObject({ exitCode: 42, stderr: '321.5 red 4096\n' });
    for (const run of bothModes({ image, args, input, environment: ['COLOUR=red'] })) {
      expect(resultOf(run)).toEqual(expected);
    }
  });

  it('runs C++ threads, exceptions, streams and OpenMP', () => {
    const { path, image } = build('library.cpp', ['-static', '-fopenmp']);
    const expected = qemu(path, []);
    expect(expected.stdout).toContain('332833500 31');
    for (const run of bothModes({ image, environment: ['GOMP_SPINCOUNT=2000'] })) {
      expect(resultOf(run)).toEqual(expected);
      expect(run.context.warnings).toEqual([]);
    }
  });

  it('has region markers that QEMU passes over', () => {
    expect(qemu(build('probes.c').path, ['region'])).toEqual({ stdout: 'done\n', stderr: '', exitCode: 0 });
  });

  it.each([
    ['threads.c', 'condition'],
    ['threads.c', 'timeout'],
    ['threads.c', 'pipe'],
    ['system.c', 'files'],
    ['system.c', 'input'],
  ])('resumes %s %s from snapshots as if it had never stopped', (source, probe) => {
    // Each run gets its own copy of the data: the state must hold no host path.
    const recipe = (): Recipe => ({
      image: build(source).image,
      args: [probe],
      input: ['1 2\n3', ' 4\n', '5'],
      files: [{ name: 'data', path: join(dataFolder(), 'data') }],
    });
    const summary = (run: Driver) => {
      const { context, process, instructions, stats } = run;
      return [
        resultOf(run),
        context.bus.now,
        instructions,
        stats,
        process.outputHash(),
        process.inputJournal(),
      ];
    };
    const straight = new Driver(recipe()).timed();
    let run = new Driver(recipe());
    let snapshots = 0;
    for (let rounds = 300; run.timed(rounds).process.outcome === null; rounds = Math.ceil(rounds * 1.3)) {
      const saved = structuredClone(captureState(run));
      const texts = saved.flatMap((node) =>
        'values' in node ? node.values.filter((v) => typeof v === 'string') : [],
      );
      expect(texts.join()).not.toContain('fetchline-linux-');
      run.process.close();
      run = new Driver(recipe());
      restoreState(run, saved, run.context.factories);
      snapshots++;
    }
    expect(snapshots).toBeGreaterThan(2);
    expect(summary(run)).toEqual(summary(straight));
  });
});
