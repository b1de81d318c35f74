import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, vi } from 'vitest';
import { Context } from '../../../src/ports/context.js';
import { Info, Ring } from '../../../src/ports/instruction-ring.js';
import { Supply } from '../../../src/ports/workload.js';
import { TraceWorkload } from '../../../src/workload/trace/trace-workload.js';
import { branches, traceBytes } from '../../support/trace-writer.js';

export const BLOCK = 65536;
// Tests are not bundled, so each use of an imported enum would be a call.
const { Mask, AccessMask } = Ring;
const { LoadsShift, StoresShift, CountMask } = Info;

/** A fresh folder and cache for each test. Traces opened through it are closed afterwards. */
export function useSandbox() {
  const opened: TraceWorkload[] = [];
  let files = 0;
  const sandbox = {
    folder: '',
    cache: '',
    write(bytes: Uint8Array | string, name = `trace${files++}`) {
      writeFileSync(join(sandbox.folder, name), bytes);
      return join(sandbox.folder, name);
    },
    open(path: string, { cloudsuite = false, wrap = false, context = new Context() } = {}) {
      opened.push(new TraceWorkload(context, { name: 'T', path, cloudsuite, wrap }));
      return opened.at(-1)!;
    },
  };
  beforeEach(() => {
    sandbox.folder = mkdtempSync(join(tmpdir(), 'fetchline-trace-'));
    sandbox.cache = join(sandbox.folder, 'cache');
    vi.stubEnv('FETCHLINE_CACHE', sandbox.cache);
    vi.stubEnv('FETCHLINE_TRACE_CACHE_MIB', '');
  });
  afterEach(() => {
    for (const trace of opened.splice(0)) trace.close();
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
    rmSync(sandbox.folder, { recursive: true });
  });
  return sandbox;
}

/** Consumes at least `limit` instructions, or all. `load` and `store` are the cursors of their addresses. */
export function consume(trace: TraceWorkload, visit: (ring, slot, load, store) => void, limit = Infinity) {
  const [source] = trace.sources;
  const { ring } = source;
  let count = 0;
  let { loadTail: load, storeTail: store } = ring;
  while (count < limit && source.supply(1) === Supply.Supplied) {
    for (; ring.head !== ring.tail; ring.head = (ring.head + 1) | 0, count++) {
      const slot = ring.head & Mask;
      visit(ring, slot, load, store);
      load += (ring.info[slot] >> LoadsShift) & CountMask;
      store += (ring.info[slot] >> StoresShift) & CountMask;
    }
  }
  return count;
}

export function instructions(trace: TraceWorkload) {
  const list = [];
  const registers = (word) => (word === 0 ? [] : [word & 255, ...registers(word >>> 8)]);
  const addresses = (array, first, bits) =>
    Array.from({ length: bits & CountMask }, (_, i) => array[(first + i) & AccessMask]);
  consume(trace, (ring, slot, load, store) => {
    const info = ring.info[slot];
    list.push({
      pc: ring.pc[slot],
      kind: (info >> Info.BranchShift) & Info.BranchMask,
      taken: (info & Info.Taken) !== 0,
      target: ring.target[slot],
      sources: registers(ring.sources[slot]),
      destinations: registers(ring.destinations[slot]),
      loads: addresses(ring.loadAddress, load, info >> LoadsShift),
      stores: addresses(ring.storeAddress, store, info >> StoresShift),
    });
  });
  return list;
}

const pcOf = (n) => 0x1000 + 4 * (n % 1000);

/** A trace of jumps in which every record tells its own number. */
export function numberedTrace(length: number, cloudsuite = false) {
  const record = (n) => ({
    ip: pcOf(n),
    ...branches.directJump,
    loads: [8 + n],
    stores: n % 3 ? [] : [9 + n],
  });
  return traceBytes(
    Array.from({ length }, (_, n) => record(n)),
    { cloudsuite },
  );
}

/** Reads a `numberedTrace` of `length` records, and throws at the first that is not the one due. */
export function checker(trace: TraceWorkload, length: number, from = 0) {
  const visit = (ring, slot, load, store) => {
    const n = progress.next++ % length;
    const right =
      ring.pc[slot] === pcOf(n) &&
      ring.target[slot] === pcOf((n + 1) % length) &&
      ring.loadAddress[load & AccessMask] === 8 + n &&
      (n % 3 > 0 || ring.storeAddress[store & AccessMask] === 9 + n);
    if (!right) throw new Error(`record ${n} is wrong`);
  };
  const progress = { next: from, read: (limit = Infinity) => consume(trace, visit, limit) };
  return progress;
}
