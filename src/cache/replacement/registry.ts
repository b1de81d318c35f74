import { Lru } from './lru.js';
import type { PolicyShape, ReplacementPolicy } from './policy.js';
import { RandomReplacement } from './random.js';

const POLICIES = {
  lru: Lru,
  random: RandomReplacement,
} satisfies Record<string, new (shape: PolicyShape) => ReplacementPolicy>;

export type ReplacementName = keyof typeof POLICIES;

export const REPLACEMENT_NAMES = Object.keys(POLICIES) as ReplacementName[];

export function createReplacement(name: ReplacementName, shape: PolicyShape): ReplacementPolicy {
  return new POLICIES[name](shape);
}
