import type { z } from 'zod';
import { integer, section } from '../../../kernel/settings.js';

export const hardLoadSettings = section({
  entries: integer(64, 1, 4096, 'Loads in the table of hard loads: ways x a power of two'),
  ways: integer(4, 1, 64, 'Associativity'),
  tagBits: integer(16, 1, 30, "Bits of a load's address in a tag"),
  stallBits: integer(10, 1, 20, 'Bits of the stall count that ranks hard loads, which saturates'),
  minStall: integer(32, 1, 1_000_000, 'Cycles for which a load must block the ROB to enter the table'),
  minDistance: integer(1, 0, 736, 'Finished instructions that must be waiting behind it'),
  clearPeriod: integer(100_000, 1, 1_000_000_000, 'Cycles after which the table is emptied'),
  lookUpInterval: integer(1, 1, 16, 'Cycles from one look-up of the ready loads to the next'),
}).meta({ onlyWith: { '/core.model': 'out-of-order', select: 'hls' } });

export type HardLoadSettings = z.infer<typeof hardLoadSettings>;
