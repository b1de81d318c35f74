import { Drrip } from './drrip.js';
import { ThreadAwareDrrip } from './duelling-rrip.js';
import { Lru } from './lru.js';
import { PacmanDynamic, PacmanH, PacmanHm, PacmanM } from './pacman.js';
import { PseudoLru } from './plru.js';
import type { PolicyShape, ReplacementPolicy } from './policy.js';
import { RandomReplacement } from './random.js';
import { Ship } from './ship.js';
import { Srrip } from './srrip.js';
import { ThreadCriticalityReplacement } from './thread-criticality.js';

const POLICIES = {
  lru: Lru,
  plru: PseudoLru,
  random: RandomReplacement,
  srrip: Srrip,
  drrip: Drrip,
  ship: Ship,
  'ta-drrip': ThreadAwareDrrip,
  pacman: PacmanHm,
  'pacman-m': PacmanM,
  'pacman-h': PacmanH,
  'pacman-dyn': PacmanDynamic,
  'thread-criticality': ThreadCriticalityReplacement,
} satisfies Record<string, new (shape: PolicyShape) => ReplacementPolicy>;

export type ReplacementName = keyof typeof POLICIES;

export const REPLACEMENT_NAMES = Object.keys(POLICIES) as ReplacementName[];

export function createReplacement(name: ReplacementName, shape: PolicyShape): ReplacementPolicy {
  return new POLICIES[name](shape);
}
