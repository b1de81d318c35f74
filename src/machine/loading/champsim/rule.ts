import type { ChampSimConfig } from './config.js';

/**
 * What a configuration means for one of our keys, in ChampSim's own terms. A number counts only by how far
 * it lies from what the rule gives for ChampSim's defaults: the preset holds the rest.
 */
export type Rule = (config: ChampSimConfig) => number | string | undefined;
export type Rules = Record<string, Rule>;

export function sumOf(...keys: string[]): Rule {
  return (config) => keys.reduce((sum, key) => sum + config.count(key), 0);
}

/** The first of some spellings that the file uses, or else the last. */
export function spelling(config: ChampSimConfig, ...keys: string[]): string {
  return keys.find((key) => config.has(key)) ?? keys[keys.length - 1];
}
