// What a plug-in imports as `fetchline/prefetcher`.
export { bitsFor, isPowerOfTwo } from '../kernel/bits.js';
export { InputError } from '../kernel/errors.js';
export { bytes, choice, flag, integer } from '../kernel/settings.js';
export { Delay, Trait } from '../ports/feedback.js';
export { BranchKind, Operation } from '../ports/instruction-ring.js';
export { Next } from '../ports/look-ahead.js';
export type { DecodedInstruction, PredictedPath } from '../ports/look-ahead.js';
export { Origin, Supplier } from '../ports/message.js';
export { AtomicKind } from '../ports/values.js';
export { isAbsent } from './data/lines.js';
export { staysInPage } from './data/page.js';
export { DEMANDS, DEMANDS_AND_PREFETCHES, originsSetting, Trigger, triggerSetting } from './data/triggers.js';
export { definePrefetcher, defineThrottle } from './plugin-definition.js';
export { CACHE_LEVELS, EvictionCause, FillLevel } from './prefetcher.js';
export type {
  AccessEvent,
  Aggressiveness,
  CacheFacts,
  CacheLevel,
  EvictionEvent,
  ExecutedEvent,
  FillEvent,
  InstructionEvent,
  PredictionEvent,
  Prefetcher,
  PrefetcherDescription,
  PrefetchHost,
} from './prefetcher.js';
export { ratio } from './settings.js';
export { AssociativeTable } from './tables/associative-table.js';
export { BitRows } from './tables/bit-rows.js';
export { BloomFilter } from './tables/bloom-filter.js';
export { LruTable } from './tables/lru-table.js';
export { SaturatingCounters } from './tables/saturating-counters.js';
export type {
  CacheWatcher,
  CommitWatcher,
  Throttle,
  ThrottledEngine,
  ThrottleFacts,
  ThrottleHost,
} from './throttle/throttle.js';
