import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../../src/kernel/errors.js';
import { Random } from '../../../src/kernel/random.js';
import { Context } from '../../../src/ports/context.js';
import { describeWith } from '../../support/requirements.js';
import { traceBytes } from '../../support/trace-writer.js';
import { BLOCK, checker, instructions, numberedTrace, useSandbox } from './fixtures.js';

const sandbox = useSandbox();
const LENGTH = BLOCK + 4000;
const raw = numberedTrace(LENGTH);
const tool =
  (command, ...options) =>
  (input) =>
    execFileSync(command, ['-c', '-1', ...options], { input, maxBuffer: 2 ** 26 });
const xz = tool('xz');

function expectRefusal(action, message) {
  expect(action).toThrow(InputError);
  expect(action).toThrow(message);
}

/** Reads up to the damage twice, the second time from the cache, and returns the good records before it. */
function recordsBeforeError(bytes, message) {
  const path = sandbox.write(bytes);
  const [cold, warm] = [1, 2].map(() => {
    const trace = sandbox.open(path);
    const { ring } = trace.sources[0];
    const readAll = () => {
      while (trace.sources[0].supply(1) === 0) ring.head = ring.tail;
    };
    expectRefusal(readAll, message);
    expectRefusal(readAll, `after ${ring.tail} records`);
    return ring.tail;
  });
  expect(warm).toBe(cold);
  return cold;
}

function formatTests(compress, { seesCutAtOnce = false } = {}) {
  it('reads streams that are joined in the middle of a record', () => {
    const joined = Buffer.concat(
      [raw.subarray(0, 100_001), Buffer.alloc(0), raw.subarray(100_001)].map((part) => compress(part)),
    );
    const trace = sandbox.open(sandbox.write(joined));
    expect(checker(trace, LENGTH).read()).toBe(LENGTH);
    expect(trace.fraction()).toBe(1);
  });

  it('reports a cut', () => {
    const packed = compress(raw);
    const cut = packed.subarray(0, packed.length >> 1);
    if (seesCutAtOnce) return expectRefusal(() => sandbox.open(sandbox.write(cut)), /^trace T is cut off/);
    expect(recordsBeforeError(cut, /^trace T is cut off/) / LENGTH).toBeCloseTo(0.5, 0.5);
    recordsBeforeError(packed.subarray(0, -1), /cut off/);
  });

  it.each([0.5, 0.9])('reports a changed byte at %f of the file', (place) => {
    const packed = compress(raw);
    packed[Math.floor(packed.length * place)] ^= 0x55;
    expect(recordsBeforeError(packed, /^trace T is corrupt/) / LENGTH).toBeGreaterThan(place - 0.2);
  });

  it('refuses an empty stream and a lone magic number', () => {
    expectRefusal(() => sandbox.open(sandbox.write(compress(Buffer.alloc(0)))), /is empty/);
    expectRefusal(() => sandbox.open(sandbox.write(compress(raw.subarray(0, 64)).subarray(0, 8))), /cut off/);
  });
}

describe('gzip', () => {
  formatTests((bytes) => gzipSync(bytes, { level: 1 }));

  it('reports a partial last record when the run gets there', () => {
    expect(recordsBeforeError(gzipSync(raw.subarray(0, 64 * 1000 + 5)), /middle of a record/)).toBe(1000);
  });

  it('ignores zeros after the stream', () => {
    const padded = Buffer.concat([gzipSync(numberedTrace(500)), Buffer.alloc(50_000)]);
    expect(checker(sandbox.open(sandbox.write(padded)), 500).read()).toBe(500);
  });
});

describeWith(['bzip2'], 'bzip2', () => formatTests(tool('bzip2')));
describeWith(['zstd'], 'zstd', () => formatTests(tool('zstd')));
describeWith(['xz'], 'xz, through the command', () => {
  formatTests(xz, { seesCutAtOnce: true });

  it('reads a stream with a SHA-256 check', () => {
    const trace = sandbox.open(sandbox.write(tool('xz', '--check=sha256')(raw)));
    expect(trace.runFunctionally(0, Infinity)).toBe(LENGTH);
  });
});
describeWith(['xz'], 'xz, where the command is missing', () => {
  beforeEach(() => void vi.stubEnv('FETCHLINE_XZ', 'no-such-command'));
  afterEach(() => void vi.stubEnv('FETCHLINE_XZ', undefined));
  formatTests(xz, { seesCutAtOnce: true });

  it('reads several blocks, padding and other checks, and two files in turn', () => {
    const context = new Context();
    const files = [
      Buffer.concat([tool('xz', '--block-size=1000000', '--check=crc32')(raw), Buffer.alloc(400)]),
      tool('xz', '--check=none')(raw),
    ];
    const readers = files.map((bytes) => checker(sandbox.open(sandbox.write(bytes), { context }), LENGTH));
    for (let round = 0; round < 80; round++) for (const reader of readers) reader.read(1);
    expect(readers.map(({ next }) => next)).toEqual([LENGTH, LENGTH]);
  });

  it('refuses a partial record and a SHA-256 check at once', () => {
    expectRefusal(() => sandbox.open(sandbox.write(xz(raw.subarray(0, -1)))), /middle of a record/);
    expectRefusal(() => sandbox.open(sandbox.write(tool('xz', '--check=sha256')(raw))), /recompress/);
  });
});

describe('content', () => {
  const random = new Random(1);
  const tar = Buffer.alloc(10240);
  tar.write('a.trace');
  tar.write('ustar', 257);
  const sparse = (cloudsuite) => traceBytes(Array(600).fill({ ip: 0x401000, sources: [3] }), { cloudsuite });

  it.each([
    ['nothing', '', /is empty/],
    ['a short text', 'hello\n', /holds text/],
    ['a web page', '<html>not found</html>\n'.repeat(640), /holds text/],
    ['an ELF file', gzipSync(Buffer.concat([Buffer.from('\x7fELF\x02\x01\x01'), Buffer.alloc(633)])), /ELF/],
    ['a tar file', gzipSync(tar), /tar xf/],
    ['noise', Uint8Array.from({ length: 6400 }, () => random.int32()), /does not hold ChampSim records/],
    ['zeros', Buffer.alloc(6400), /does not hold ChampSim records/],
    ['cloudsuite records', sparse(true), /add --cloudsuite/],
    ['a partial record', raw.subarray(0, -3), /middle of a record after 69535 records/],
  ])('refuses %s at once', (_, bytes, message) => {
    expectRefusal(() => sandbox.open(sandbox.write(bytes)), message);
  });

  it('refuses standard records read as cloudsuite ones, also once cached', () => {
    const path = sandbox.write(sparse(false));
    expect(instructions(sandbox.open(path)).length).toBe(600);
    expectRefusal(() => sandbox.open(path, { cloudsuite: true }), /leave out --cloudsuite/);
  });

  it('refuses a missing file and a folder', () => {
    expectRefusal(() => sandbox.open(join(sandbox.folder, 'none')), /cannot read trace T: ENOENT/);
    expectRefusal(() => sandbox.open(sandbox.folder), /folder/);
  });

  it.each([1000, BLOCK])('supplies all %i records before an invalid one', (good) => {
    const bytes = Buffer.from(raw);
    bytes[64 * good + 9] = 2;
    expect(recordsBeforeError(bytes, /branch flags/)).toBe(good);
  });

  it('reads a long cloudsuite trace', () => {
    const path = sandbox.write(gzipSync(numberedTrace(LENGTH, true), { level: 1 }));
    expect(checker(sandbox.open(path, { cloudsuite: true }), LENGTH).read()).toBe(LENGTH);
  });

  it('takes a first address that spells a magic number for an address', () => {
    expect(instructions(sandbox.open(sandbox.write(traceBytes([{ ip: 0x088b1f }]))))[0].pc).toBe(0x088b1f);
  });
});
