import type { Memory } from '../ports/memory.js';
import type { CacheLevel } from '../prefetch/prefetcher.js';
import type { AccessCounts } from './access-counts.js';
import type { CacheSettings } from './settings.js';
import type { BankBits } from './tag-array.js';

/** What a cache of any level is built from. */
export interface CacheOptions<Settings = CacheSettings> {
  /** The prefix of its statistics. */
  name: string;
  level: CacheLevel;
  /** The core, or for the LLC the bank. */
  index: number;
  /** Of the whole machine. */
  cores: number;
  settings: Settings;
  memory: Pick<Memory, 'capacity' | 'cyclesPerLine'>;
  bankBits?: BankBits;
  counts: AccessCounts;
}
