import * as fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { Context } from '../../../src/ports/context.js';
import { BlockCache, ReadBuffer } from '../../../src/workload/trace/block-cache.js';
import { cacheFolder } from '../../../src/workload/trace/cache-folder.js';
import { contentKey, sha256 } from '../../../src/workload/trace/content-key.js';
import { DecoderThread } from '../../../src/workload/trace/decoder-thread.js';
import { BLOCK, checker, numberedTrace, useSandbox } from './fixtures.js';

const sandbox = useSandbox();
const LENGTH = 3 * BLOCK + 10;
const raw = numberedTrace(LENGTH);
const packed = gzipSync(raw, { level: 1 });

const cachedFiles = () =>
  fs
    .readdirSync(sandbox.cache, { recursive: true })
    .map((name) => join(sandbox.cache, name))
    .filter((path) => fs.statSync(path).isFile());

/** Reads and checks a trace, and returns the blocks that the worker was asked for. */
function run(path, limit = LENGTH) {
  const request = vi.spyOn(DecoderThread.prototype, 'request').mockClear();
  const trace = sandbox.open(path);
  expect(checker(trace, LENGTH).read(limit)).toBe(limit);
  trace.close();
  return request.mock.calls.map(([{ index }]) => index);
}

describe('the decoded cache', () => {
  it('keeps a prefix, extends it, and serves a copy of the file without the worker', () => {
    const path = sandbox.write(packed);
    expect(run(path, BLOCK)).toEqual([0, 1]);
    expect(run(path, BLOCK)).toEqual([]);
    expect(run(path)).toEqual([1, 2, 3]);
    expect(run(sandbox.write(packed))).toEqual([]);
  });

  it('notices a change in the middle of a file that keeps its size and time', () => {
    const path = sandbox.write(raw);
    fs.utimesSync(path, 1000, 1000);
    run(path);
    const changed = Buffer.from(raw);
    changed[64 * 100_000 + 33] ^= 1;
    fs.writeFileSync(path, changed);
    fs.utimesSync(path, 1000, 1000);
    expect(() => run(path)).toThrow('record 100000 is wrong');
  });

  it('stops if the file changes under it', () => {
    const path = sandbox.write(raw);
    const trace = sandbox.open(path);
    fs.appendFileSync(path, 'more');
    expect(() => trace.runFunctionally(0, LENGTH)).toThrow(/changed during the run/);
  });

  it('hashes a large file once, and a huge one never', () => {
    const cache = new BlockCache(sandbox.cache, 2 ** 20);
    const fd = fs.openSync(sandbox.write(raw), 'r');
    const key = contentKey(fd, raw.length, sha256('identity'), cache);
    fs.closeSync(fd);
    expect(contentKey(-1, raw.length, sha256('identity'), cache)).toBe(key);
    expect(contentKey(-1, 2 ** 33, sha256('huge'), cache)).toBe(sha256('huge'));
  });

  it.each([
    ['a flipped bit', (bytes) => ((bytes[bytes.length >> 1] ^= 128), bytes)],
    ['a cut', (bytes) => bytes.subarray(0, -8)],
    ['zeros', (bytes) => bytes.fill(0)],
    ["another entry's bytes", (_, other) => other],
  ])('mends entries that hold %s', (_, spoil) => {
    const path = sandbox.write(packed);
    run(path);
    const files = cachedFiles();
    const contents = files.map((file) => fs.readFileSync(file));
    files.forEach((file, i) => fs.writeFileSync(file, spoil(contents[i], contents.at(i - 1))));
    expect(run(path)).toEqual([0, 1, 2, 3]);
    expect(run(path)).toEqual([]);
  });

  it('does without a folder that it cannot make', () => {
    sandbox.write('a file is in the way', 'cache');
    expect(run(sandbox.write(packed))).toEqual([0, 1, 2, 3]);
  });

  it('keeps the start of a trace that outgrows the cap', () => {
    vi.stubEnv('FETCHLINE_TRACE_CACHE_MIB', '2');
    const path = sandbox.write(packed);
    run(path);
    expect(cachedFiles().reduce((sum, file) => sum + fs.statSync(file).size, 0)).toBeLessThan(2 * 2 ** 20);
    expect(run(path)).toEqual([2, 3]);
  });

  it('writes nothing with a cap of 0, and refuses a cap that is no number', () => {
    const path = sandbox.write(packed);
    vi.stubEnv('FETCHLINE_TRACE_CACHE_MIB', '0');
    run(path, BLOCK);
    expect(fs.existsSync(sandbox.cache)).toBe(false);
    vi.stubEnv('FETCHLINE_TRACE_CACHE_MIB', 'lots');
    expect(() => sandbox.open(path)).toThrow(/whole number of MiB/);
  });

  it('evicts the least recently used trace, and nothing that is not its own', () => {
    const newRun = () => new BlockCache(sandbox.cache, 3 * 4096);
    const keys = ['a', 'b', 'c', 'd'].map(sha256);
    fs.mkdirSync(join(sandbox.cache, 'notes'), { recursive: true });
    keys.slice(0, 3).forEach((key, i) => {
      newRun().write(key, 0, new Uint8Array(8));
      fs.utimesSync(join(sandbox.cache, key), 1000 + i, 1000 + i);
    });
    newRun().use(keys[0]);
    newRun().write(keys[3], 0, new Uint8Array(8));
    expect(keys.map((key) => newRun().read(key, 0, new ReadBuffer()) !== null)).toEqual([
      true,
      false,
      true,
      true,
    ]);
    expect(fs.existsSync(join(sandbox.cache, 'notes'))).toBe(true);
  });

  it('lets two runs fill it at once, and lose it', () => {
    const path = sandbox.write(packed);
    const readers = [1, 2].map(() => checker(sandbox.open(path), LENGTH));
    readers[0].read(2 * BLOCK);
    readers[1].read(3 * BLOCK);
    fs.rmSync(sandbox.cache, { recursive: true });
    for (const reader of readers) reader.read();
    expect(readers.map(({ next }) => next)).toEqual([LENGTH, LENGTH]);
  });

  it("follows the platform's convention", () => {
    expect(cacheFolder({ XDG_CACHE_HOME: '/x' }, 'linux')).toBe(join('/x', 'fetchline'));
    expect(cacheFolder({}, 'darwin')).toMatch(/Library.Caches.fetchline$/);
  });
});

describe('mixes', () => {
  it.each(['0', '100'])('decodes a file once for 64 cores with a cap of %s MiB', (cap) => {
    vi.stubEnv('FETCHLINE_TRACE_CACHE_MIB', cap);
    const request = vi.spyOn(DecoderThread.prototype, 'request');
    const [path, context] = [sandbox.write(packed), new Context()];
    const traces = Array.from({ length: 64 }, () => sandbox.open(path, { context }));
    traces.forEach((trace, i) => {
      trace.runFunctionally(0, 3000 * i);
      expect(checker(trace, LENGTH, 3000 * i).read(1)).toBeGreaterThan(0);
    });
    expect(request.mock.calls.map(([{ index }]) => index)).toEqual([0, 1, 2, 3]);
  });

  it('serves cores that drift far apart and wrap, without a cache', () => {
    vi.stubEnv('FETCHLINE_TRACE_CACHE_MIB', '0');
    const path = sandbox.write(Buffer.concat([packed, packed, packed, packed]));
    const context = new Context();
    const [fast, slow] = [1, 2].map(() => sandbox.open(path, { context, wrap: true }));
    for (let step = 1; step <= 5; step++) {
      fast.runFunctionally(0, step === 1 ? 3 * LENGTH : LENGTH - 1024);
      if (step > 1) slow.runFunctionally(0, 50_000 - 1024);
      expect(checker(fast, LENGTH).read(1)).toBe(1024);
      expect(checker(slow, LENGTH, (step - 1) * 50_000).read(1)).toBe(1024);
    }
    expect([fast.wraps, slow.wraps]).toEqual([1, 0]);
  });
});

describe('the decoding thread', () => {
  it('is not waited for once it has crashed', () => {
    const thread = new DecoderThread();
    thread.request(null);
    expect(() => thread.receive(0, 0)).toThrow(/has ended/);
    thread.close();
  });

  it('is given up when it stays silent', () => {
    const thread = new DecoderThread(sandbox.write('not a program', 'worker.js'), 0.2);
    expect(() => thread.receive(0, 0)).toThrow(/silent/);
    thread.close();
  });

  it('passes on a failure to read', () => {
    const thread = new DecoderThread();
    const container = { fd: -1, compression: 'gzip', extents: [{ start: 0, end: 9 }], contentBytes: null };
    thread.request({ stream: 0, index: 0, container, cloudsuite: false });
    expect(() => thread.receive(0, 0)).toThrow(/"fd" is out of range/);
    thread.close();
  });
});
