import type { z } from 'zod';
import { bytes, choice, flag, integer, section } from '../kernel/settings.js';
import { branchSettings } from './branch/settings.js';
import { hardLoadSettings } from './out-of-order/hard-loads/settings.js';

function outOfOrderOnly<Schema extends z.ZodType>(schema: Schema): Schema {
  return schema.meta({ ...schema.meta(), onlyWith: { '/core.model': 'out-of-order' } });
}

const width = (fallback: number, what: string): z.ZodDefault<z.ZodInt> =>
  outOfOrderOnly(integer(fallback, 1, 32, `${what} a cycle`));

const latency = (fallback: number, what: string): z.ZodDefault<z.ZodInt> =>
  integer(fallback, 1, 1000, `Cycles of ${what}`);

export const coreSettings = section({
  model: choice(
    ['out-of-order', 'in-order'],
    'out-of-order',
    'The in-order core is blocking and single-issue',
  ),
  fetchWidth: width(6, 'Instructions fetched'),
  decodeWidth: width(6, 'Instructions decoded'),
  renameWidth: width(6, 'Instructions renamed'),
  issueWidth: width(6, 'Instructions selected'),
  commitWidth: width(6, 'Instructions retired'),
  loadPorts: width(2, 'Loads issued'),
  storePorts: width(2, 'Stores issued, and stores written to the L1D,'),
  fetchBuffer: outOfOrderOnly(integer(48, 1, 128, 'Instructions fetched and not yet decoded')),
  blockingFetch: outOfOrderOnly(
    flag(false, 'Whether fetch stops at an L1I miss, or runs on into the buffer'),
  ),
  decodeQueue: outOfOrderOnly(integer(48, 1, 128, 'Instructions decoded and not yet renamed')),
  decodeLatency: outOfOrderOnly(integer(5, 1, 100, 'Cycles from decode to rename')),
  lateRename: outOfOrderOnly(
    flag(
      false,
      'Whether instructions may wait for rename in the ROB, letting the front end run further ahead',
    ),
  ),
  rob: outOfOrderOnly(integer(256, 1, 736, 'Reorder buffer entries')),
  scheduler: outOfOrderOnly(integer(96, 1, 736, 'Instructions renamed and not yet issued')),
  select: outOfOrderOnly(
    choice(
      ['oldest', 'hls'],
      'oldest',
      'Which ready instructions issue first: `hls` favours loads that have blocked the ROB',
    ),
  ),
  hls: hardLoadSettings,
  registers: outOfOrderOnly(integer(288, 72, 4096, 'Physical registers, the architectural ones included')),
  loadQueue: outOfOrderOnly(integer(96, 4, 736, 'Loads renamed and not yet retired')),
  storeQueue: integer(64, 4, 736, 'Stores not yet written to the L1D: the store queue and buffer together'),
  storesResolveInOrder: outOfOrderOnly(
    flag(
      false,
      'Whether a store completes, and forwards its value, once all older stores have issued, whatever its own instruction loads',
    ),
  ),
  orderingFlush: outOfOrderOnly(
    flag(
      true,
      "Whether a load that ran early is fetched again, with all after it, if another core's write takes its line",
    ),
  ),
  forwardOnMiss: flag(
    false,
    'Whether a load that takes its value from a queued store may do without its line in the L1D',
  ),
  blockOnFullMshrs: flag(
    false,
    'Whether an access that waits for an MSHR of an L1 holds up all later ones, hits too',
  ),
  postedStores: flag(
    false,
    'Whether a store that misses leaves the buffer at once. Never so for memory that threads share',
  ),
  mispredictPenalty: integer(3, 0, 1000, 'Cycles from resolving a mispredicted branch to the next fetch'),
  decodedCache: outOfOrderOnly(
    section({
      entries: integer(0, 0, 65536, 'Code windows whose instructions need not wait for the L1I; 0 for none'),
      ways: integer(8, 1, 64, 'Associativity'),
      window: bytes(16, 4, 256, 'Code in one entry, a power of two'),
      latency: latency(1, 'a hit, from fetch to decode'),
    }),
  ),
  latency: section({
    multiply: latency(3, 'an integer multiplication'),
    divide: latency(16, 'an integer division'),
    floatAdd: latency(3, 'a floating-point addition, comparison or conversion'),
    floatMultiply: latency(4, 'a floating-point multiplication or fused multiply-add'),
    floatDivide: latency(14, 'a floating-point division or square root'),
    forward: latency(4, 'a load that takes its value from a queued store'),
  }),
  branch: branchSettings,
});

export type CoreSettings = z.infer<typeof coreSettings>;
