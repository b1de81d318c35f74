import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/kernel/errors.js';
import { Supply } from '../../../src/ports/workload.js';
import { describeWith } from '../../support/requirements.js';
import { Driver, type Recipe } from './driver.js';
import { useToolchain } from './toolchain.js';

describeWith(['cross-compiler'], 'a Linux process', () => {
  const { build, newFolder } = useToolchain();
  const probe = (args: string[], more: Partial<Recipe> = {}) =>
    new Driver({ image: build('probes.c').image, args, ...more });
  const threads = (way: string, more: Partial<Recipe> = {}) =>
    new Driver({ image: build('threads.c').image, args: [way], ...more });

  describe.each(['functional', 'timed'] as const)('in %s mode', (mode) => {
    it.each([
      [
        'null',
        1,
        /^thread 1 faulted at pc 0x\w+ in poke \(called from poke_nowhere, start_thread\): store to unmapped address 0x18$/,
      ],
      [
        'constant',
        1,
        /^thread 0 \(main\) faulted .* in poke \(called from main\): store to protected address 0x\w+ \(constant\)$/,
      ],
      ['overflow', 1, /in recurse.*stack has probably overflowed/],
      ['illegal', 1, /in main: illegal instruction/],
      ['hog', 1, /limit of 2 MiB.*os\.memoryLimit/],
      ['abort', 134, /^thread 0 \(main\) aborted in .*abort, main\)$/],
      ['handler', 138, /raised signal 10 .*runs no signal handlers/],
    ])('explains the end of the %s probe', (name, exitCode, message) => {
      const run = probe([name], name === 'hog' ? { settings: { memoryLimit: 2 ** 21 } } : {})[mode]();
      expect(run.process.outcome).toEqual({
        status: 'failed',
        exitCode,
        message: expect.stringMatching(message),
      });
      expect(run.events).toEqual(['exit']);
      for (const source of run.process.sources) expect(source.supply(4)).toBe(Supply.Finished);
      expect(run.process.runFunctionally(0, 100)).toBe(0);
    });

    it('says who waits for whom in a deadlock', () => {
      const { outcome } = probe(['deadlock'])[mode]().process;
      expect(outcome).toMatchObject({ status: 'deadlock', exitCode: 1 });
      expect(outcome!.message!.split('\n').slice(1)).toEqual([
        expect.stringMatching(/thread 0 \(main\) waits for thread 1 to end, .*main\)$/),
        expect.stringMatching(/thread 1 waits for mutex right \(0x\w+\), held by thread 2, .*take_both/),
        expect.stringMatching(/thread 2 waits for mutex left \(0x\w+\), held by thread 1, .*take_both/),
      ]);
    });

    it('goes on after the main thread has ended', () => {
      const run = probe(['outlive'])[mode]();
      expect([run.output.stdout, run.process.outcome]).toEqual([
        'main has ended\n',
        { status: 'completed', exitCode: 0 },
      ]);
    });

    it('keeps pinned threads on their cores', () => {
      const run = threads('affinity')[mode]();
      expect(run.output.stdout).toContain(`total ${6 * 8 * 5} `);
      expect(run.stats['os.migrations']).toBeGreaterThanOrEqual(6 * 7);
    });

    it('ends a reservation when a system call writes its line', () => {
      expect(probe(['reservation'])[mode]().output.stdout).toBe('1');
    });

    it('reports the region and the end, in order', () => {
      expect(probe(['region'])[mode]().events).toEqual(['begin', 'end', 'exit']);
    });
  });

  it('knows of markers before the run, even when stripped, and stops a functional turn at each', () => {
    expect(threads('mutex').process.marksRegion).toBe(false);
    const { image } = build('probes.c', ['-static', '-s', '-ffunction-sections', '-Wl,--gc-sections']);
    const { process, events } = probe(['region'], { image });
    expect(process.marksRegion).toBe(true);
    process.runFunctionally(0, 1e6);
    expect(events).toEqual(['begin']);
    const inside = process.runFunctionally(0, 1e6);
    expect(events).toEqual(['begin', 'end']);
    expect(inside - 2 * 1000).toSatisfy((overhead) => overhead > 0 && overhead < 10);
  });

  it("ends a reservation at another core's store, wherever the mode changes", () => {
    let rounds = 0;
    for (let ended = false; !ended; rounds++) {
      const run = probe(['rewrite'], { cores: 2 }).functional(1000, rounds);
      ended = run.process.outcome !== null;
      expect(run.timed().output.stdout).toBe('1');
    }
    expect(rounds).toBeGreaterThan(5);
  });

  it('warns once of an unknown system call, and never of the optional ones', () => {
    const run = probe(['unknown']).functional();
    expect(run.output.stdout).toBe('38 38 38 38 38 ');
    expect(run.context.warnings).toEqual([expect.stringContaining('system call 999')]);
  });

  it('advances time within a quantum, and sleeps in simulated time', () => {
    const run = probe(['time']).functional(100_000);
    const [work, slept, processorTime, date] = run.output.stdout.split(' ').map(Number);
    expect(work / (40_000 / 4)).toBeCloseTo(1, 1);
    expect(slept / 1e9).toSatisfy((seconds) => seconds >= 100 && seconds < 103);
    expect(processorTime / 1e9).toBeLessThan(3);
    expect(date - Date.UTC(2024, 0, 1) / 1000).toBe(Math.floor(slept / 1e9));
  });

  it('shows the guest its cores, and starts a thread on the lowest idle one', () => {
    expect(probe(['cores'], { cores: 64 }).timed().output.stdout).toBe('64 0 1');
  });

  it('shares memory from the first clone on', () => {
    const run = threads('mutex').timed(100);
    expect(run.process.sources.map((source) => source.sharesMemory)).toEqual([false, false, false, false]);
    expect(run.timed().process.sources.every((source) => source.sharesMemory)).toBe(true);
    expect(run.stats['os.threadsCreated']).toBe(6);
    expect(run.stats['os.futex.waits']).toBeGreaterThan(0);
    expect(run.stats['os.futex.wakes']).toBe(run.stats['os.futex.waits']);
  });

  it('takes a core from a thread only when another waits for it', () => {
    const preemptions = (cores: number, timeSlice: number) =>
      threads('cas', { cores, settings: { timeSlice } }).timed().stats['os.preemptions'];
    expect(probe(['time'], { cores: 1, settings: { timeSlice: 100 } }).timed(5000).drains).toBe(0);
    expect(preemptions(8, 500)).toBe(0);
    expect(preemptions(2, 500)).toBeGreaterThan(2 * preemptions(2, 5000));
  });

  it('charges the configured cycles for system calls and thread switches', () => {
    const run = (systemCallCycles: number, threadSwitchCycles: number) =>
      probe(['cores'], {
        cores: 1,
        settings: { systemCallCycles, threadSwitchCycles, threadSwitchJitter: 0, timeSlice: 1e9 },
      }).timed();
    const base = run(4, 4);
    const extra = (other: Driver) => other.context.bus.now - base.context.bus.now;
    // The last call, exit_group, ends the run as it begins.
    expect(extra(run(40_004, 4)) / 40_000).toBeCloseTo(base.stats['os.systemCalls'] - 1, 1);
    expect(extra(run(4, 40_004)) / 40_000).toBeCloseTo(base.stats['os.threadSwitches'], 1);
  });

  it('reads standard input by lines, however the host delivers it', () => {
    const text = 'ab\nlonger line\n\nend';
    for (const input of [[text], [...text], [text.slice(0, 7), text.slice(7)]]) {
      const run = probe(['reads'], { input }).functional();
      expect(run.output.stdout).toBe('3 6 6 1 3 ');
      expect(new TextDecoder().decode(run.process.inputJournal())).toBe(text);
      expect(run.process.outputLengths()).toEqual({ stdout: 10, stderr: 0 });
    }
  });

  it('asks the host for no input beyond the line that it needs', () => {
    const run = probe(['reads'], { input: ['one\n', 'two\n'] });
    while (run.input.length === 2) run.functional(1, 1);
    expect(run.input).toEqual(['two\n']);
  });

  it('shows only what was handed over', () => {
    const folder = newFolder();
    mkdirSync(join(folder, 'in'));
    writeFileSync(join(folder, 'in/a'), 'A');
    writeFileSync(join(folder, 'secret'), 'S');
    symlinkSync('a', join(folder, 'in/near'));
    symlinkSync('../secret', join(folder, 'in/far'));
    symlinkSync('..', join(folder, 'in/up'));
    const files = [
      { name: 'in', path: join(folder, 'in') },
      { name: '/data/renamed', path: join(folder, 'in/a') },
    ];
    const seen = ['in/a', 'in/near', '../../data/renamed'];
    const hidden = [
      'in/far',
      'in/up/secret',
      'in/../secret',
      'secret',
      join(folder, 'secret'),
      '/etc/passwd',
    ];
    const run = probe(['cat', ...seen, ...hidden], { files }).functional();
    expect(run.output.stdout).toBe('0:41 '.repeat(3) + '2: '.repeat(6));
    expect(run.context.warnings).toHaveLength(4);
    expect(run.context.warnings[2]).toMatch(/open secret, which was not handed over; --file secret/);
    run.process.close();
  });

  it('refuses what cannot be handed over or loaded', () => {
    const absent = join(newFolder(), 'absent');
    expect(() => probe([], { files: [{ name: 'x', path: absent }] })).toThrow(InputError);
    expect(() => probe([], { files: [{ name: 'x', path: '/dev/null' }] })).toThrow(/no regular file/);
    expect(() => probe(['x'.repeat(3e6)])).toThrow(/exceed 2 MiB/);
  });

  it('draws random bytes from the seed', () => {
    const draw = (seed: number) => probe(['cat', '/dev/urandom'], { seed }).functional().output.stdout;
    expect(draw(1)).toMatch(/^0:\w{16} $/);
    expect(draw(1)).toBe(draw(1));
    expect(draw(1)).not.toBe(draw(2));
  });

  it('caps written files, and gives the room of a deleted one back', () => {
    const run = probe(['fill'], { settings: { fileWriteLimit: 5 * 65536 } }).functional();
    expect(run.output.stdout).toBe('5 28 5 28 ');
    expect(run.context.warnings).toEqual([expect.stringContaining('os.fileWriteLimit')]);
  });

  it('hashes both streams and the names and contents of files', () => {
    const hash = ([name, text]: string[]) => probe(['save', name, text]).functional().process.outputHash();
    const writes = ['a', 'b', '/dev/stdout', '/dev/stderr'].flatMap((name) => [
      [name, 'xy'],
      [name, 'yx'],
    ]);
    expect(new Set(writes.map(hash)).size).toBe(8);
    expect(hash(writes[0])).toBe(hash(writes[0]));
  });
});
