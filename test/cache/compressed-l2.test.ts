import { afterAll, describe, expect, it } from 'vitest';
import type { CompressedL2 } from '../../src/cache/compression/compressed-l2.js';
import { ResidentLru } from '../../src/cache/compression/resident-lru.js';
import { AddressSpace, FrameAllocator } from '../../src/core/translation/address-space.js';
import { InputError } from '../../src/kernel/errors.js';
import { Random } from '../../src/kernel/random.js';
import { Machine } from '../../src/machine/machine.js';
import { MemorySystem } from '../../src/machine/memory-system.js';
import { PhysicalContents } from '../../src/machine/physical-contents.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { Context } from '../../src/ports/context.js';
import { Message, Origin } from '../../src/ports/message.js';
import { FillLevel } from '../../src/prefetch/prefetcher.js';
import { GuestMemory, Protection } from '../../src/riscv/guest-memory.js';
import { openWorkloads } from '../../src/run/workloads/tenant.js';
import { expectOneDigest, SMALL_CACHES } from '../support/one-digest.js';
import { sequence } from '../support/prefetch-host.js';
import { recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

/** Two cores without pipelines. Each has an L1D of one line, and an L2 of one set of 8 ways. */
class Bench {
  readonly context = new Context({ check: true });
  readonly system: MemorySystem;
  readonly l2: CompressedL2;
  /** The lines that do not compress. All others are zeros. */
  readonly dense = new Set<number>();
  private filledAt = 0;

  constructor(...further: string[]) {
    const shape = [
      'cores=2',
      'l1d.size=64',
      'l1d.ways=1',
      'l2.size=512',
      'llc.size=64KiB',
      'memory.kind=fixed',
    ];
    const settings = [...shape, 'l2.compression=bdi', ...further];
    this.system = new MemorySystem(this.context, resolveMachine({ settings }));
    this.system.attachContents({ read: (line) => !this.dense.has(line) });
    const [{ l1d, l2 }] = this.system.privateCaches;
    this.l2 = l2 as CompressedL2;
    l1d.addClient({ filled: () => (this.filledAt = this.context.bus.now), mshrFreed() {} });
  }

  /** Returns the cycles that a miss of core 0 took. */
  access(line: number, origin = Origin.Load, core = 0) {
    const { now } = this.context.bus;
    const { l1d } = this.system.privateCaches[core];
    l1d.access(Object.assign(new Message(), { line, origin, core, pc: 0 }));
    this.settle();
    if (origin === Origin.Store) expect(l1d.write(line)).toBe(true);
    return this.filledAt - now;
  }

  load(lines: number[]) {
    return lines.map((line) => this.access(line));
  }

  settle() {
    expect(this.context.bus.runUntil(this.context.bus.now + 1e5)).toBe(false);
  }

  get resident() {
    return sequence(0, 100).filter((line) => this.l2.contains(line));
  }

  stat(name: string) {
    return this.context.statistics.read()[`core0.l2.${name}`];
  }
}

describe('a compressed set', () => {
  it('holds 16 lines, gives up two for one that does not compress, and one more for one that grows', () => {
    const bench = new Bench();
    bench.load(sequence(0, 16));
    expect(bench.l2.linesInSet(0)).toBe(16);
    bench.dense.add(20);
    bench.access(20);
    expect(bench.resident).toEqual([...sequence(2, 14), 20]);
    bench.access(9, Origin.Store);
    bench.dense.add(9);
    expect(bench.l2.linesInSet(0)).toBe(15);
    bench.access(20);
    expect(bench.resident).toEqual([...sequence(3, 13), 20]);
    expect(bench.l2.linesInSet(0)).toBe(14);
    const names = ['grown', 'doubleEvictions', 'lines.zeros', 'lines.uncompressed'];
    expect(names.map((name) => bench.stat(`compression.${name}`))).toEqual([1, 1, 16, 2]);
  });

  it('writes back both dirty victims, so that another core reads what was written', () => {
    const bench = new Bench();
    for (const line of [0, 1]) bench.access(line, Origin.Store);
    bench.dense.add(20);
    bench.load([0, ...sequence(2, 14), 20]);
    expect(bench.stat('dirtyEvictions')).toBe(2);
    for (const line of [0, 1]) bench.access(line, Origin.Load, 1);
    expect(bench.context.statistics.read()['coherence.downgrades']).toBe(0);
  });

  it('enters both victims in the ledger, and blames a prefetch for both', () => {
    const bench = new Bench('l2.countPollution=true');
    const prefetch = (line: number) => {
      bench.l2.array.prefetchUnit!.propose(line, FillLevel.Here, 0, 0);
      bench.settle();
    };
    bench.dense.add(20);
    [...sequence(0, 16), 20].forEach(prefetch);
    expect(bench.stat('prefetch.useless')).toBe(2);
    bench.load([0, 1]);
    expect(bench.stat('pollution.own')).toBe(2);
  });

  it('never evicts the line that grows, even if that is the oldest', () => {
    const bench = new Bench('l2.writesPromote=false');
    bench.load(sequence(0, 16));
    bench.access(0, Origin.Store);
    bench.dense.add(0);
    bench.access(15);
    expect(bench.resident).toEqual([0, ...sequence(2, 14)]);
  });

  it('frees the room of a line that shrinks, or that another core takes', () => {
    const bench = new Bench();
    bench.dense.add(0).add(1);
    bench.load(sequence(0, 14));
    bench.access(0, Origin.Store);
    bench.dense.delete(0);
    bench.access(13);
    bench.access(1, Origin.Store, 1);
    expect(bench.l2.linesInSet(0)).toBe(13);
    bench.load([20, 21, 22]);
    expect([bench.l2.linesInSet(0), bench.stat('evictions')]).toEqual([16, 0]);
  });

  it('sizes a line again when another core reads it from the L1D', () => {
    const bench = new Bench();
    bench.load(sequence(0, 16));
    bench.access(5, Origin.Store);
    bench.dense.add(5);
    bench.access(5, Origin.Load, 1);
    expect(bench.resident).toEqual(sequence(1, 15));
  });

  it('has the misses of a plain set on data that does not compress, and takes 2 cycles more for each access', () => {
    const random = new Random(1);
    const lines = sequence(0, 200).map((step) => 2 * random.below(7) + (step % 2));
    const [compressed, plain] = [new Bench(), new Bench('l2.compression=none')];
    for (const line of lines) compressed.dense.add(line);
    expect(compressed.load(lines)).toEqual(plain.load(lines).map((cycles) => cycles + 2));
    expect(compressed.stat('misses')).toBe(plain.stat('misses'));
    expect(compressed.stat('compression.segmentCycles')).toBe(2 * compressed.stat('compression.lineCycles'));
  });

  it('lets a throttle place a prefetch among the lines, whatever tags are empty', () => {
    const lru = new ResidentLru(Int32Array.of(-1, 10, -1, 11, 12, -1, 13, -1), 8);
    const depths = [1, 0.5, 0].map((fraction) => {
      for (const slot of [1, 3, 4, 6]) lru.inserted(slot);
      lru.insertAt(6, fraction);
      return lru.depthOf(6);
    });
    expect(depths).toEqual([0, 1, 3]);
  });
});

describe.each(['none', 'bdi'])('liveness with l2.compression=%s', (compression) => {
  it('counts a line as live from the start of the region to its last hit, and hits by their depth', () => {
    const bench = new Bench(`l2.compression=${compression}`, 'l2.countLiveness=true');
    const { bus, statistics } = bench.context;
    bench.load([0, 1, 2]);
    statistics.reset();
    const start = bus.now;
    const firstHit = bench.access(0);
    const secondHit = bus.now - start + bench.access(2);
    expect(bench.stat('liveness.liveCycles')).toBe(firstHit + secondHit);
    expect(bench.stat('liveness.validCycles')).toBe(3 * (bus.now - start));
    expect([1, 2, 3].map((place) => bench.stat(`liveness.hits.position${place}`))).toEqual([0, 1, 1]);
  });
});

describe('the contents of lines', () => {
  it('come from the workload that has the frame, and reading them backs no page', () => {
    const frames = new FrameAllocator(new Context(), 2 ** 24, 'shuffled');
    const contents = new PhysicalContents(64);
    const page = 2 ** 25;
    const [, { space, memory }] = [1, 2].map((value) => {
      const [space, memory] = [new AddressSpace(frames), new GuestMemory()];
      memory.map(page * 4096, 8192, Protection.Write);
      memory.writeU32(page * 4096 + 3 * 64 + 60, value);
      space.frameOf(0, page);
      contents.add(space, memory);
      return { space, memory };
    });
    const words = new Int32Array(16);
    const read = (level: number, key: number) =>
      contents.read(64 * space.frameOf(level, key) + 3, words) && words[15];
    expect([read(0, page), read(0, page + 1), read(1, 0)]).toEqual([2, 0, false]);
    expect(memory.touchedBytes).toBe(4096);
  });
});

describe('a machine with a compressed L2', () => {
  it.each([
    [['l2.countLiveness=true', 'llc.inclusive=true']],
    [['l1d.lineSize=16', 'l1i.lineSize=32', 'l2.ways=4', 'l2.size=2KiB', 'l1d.prefetcher=next-line']],
    [['lineSize=16', 'core.model=in-order']],
    [['lineSize=256', 'l1i.ways=2', 'l2.ways=1', 'l2.prefetcher=stream', 'l2.throttle=fdp']],
  ])('keeps its output, ledger and digest on four cores with %s', (settings) => {
    const set = [...SMALL_CACHES, 'l2.compression=bdi', ...settings];
    const request = requestFor('merge-sort', { set, param: { keys: 600 } });
    const { stdout, stats } = expectOneDigest(request, new Random(1), folder.path('snapshot'));
    expect(stdout).toContain('self-check passed');
    expect(stats['core0.l2.compression.grown']).toBeGreaterThan(0);
  });

  it('keeps the stores of a lone thread from memory until they commit', () => {
    const buffers = (compression: string) => {
      const request = requestFor('triad', { set: ['cores=1', `l2.compression=${compression}`] });
      const context = new Context();
      const process = openWorkloads(context, request, recordingConsole())[0].process!;
      new Machine(context, request.machine, [process]);
      return process.sources[0].hart.buffersStores;
    };
    expect(['none', 'bdi'].map(buffers)).toEqual([false, true]);
  });

  it.each(['l2.compression=bdi', 'l2.prefetcher=slap-cc'])('refuses a trace with %s', (setting) => {
    const run = () => simulate(folder.write('mixed.trace', mixedTrace(100)), { set: [setting] });
    expect(run).toThrow(InputError);
    expect(run).toThrow('needs the contents of memory, which a trace does not hold');
  });

  it.each([
    ['l2.replacement=srrip', 'LRU order only'],
    ['l2.perfect=true', 'has nothing to gain'],
  ])('refuses %s', (setting, reason) => {
    expect(() => resolveMachine({ settings: ['l2.compression=bdi', setting] })).toThrow(reason);
  });
});
