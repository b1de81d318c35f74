import { shorten, type Entry } from '../tree.js';
import { valueAt } from '../values.js';
import { cacheAndTlbRules, noteLostFills } from './cache-rules.js';
import { ChampSimConfig } from './config.js';
import { coreRules } from './core-rules.js';
import { memoryRules } from './memory-rules.js';

export const CHAMPSIM_PRESET = 'champsim';

const RULES = { ...coreRules, ...cacheAndTlbRules, ...memoryRules };

/** Turns a champsim_config.json into the changes that it makes to `preset`, the resolved `champsim` preset. */
export function translateChampSim(
  file: readonly Entry[],
  path: string,
  preset: unknown,
): { entries: Entry[]; warnings: string[] } {
  const config = new ChampSimConfig(file);
  const defaults = new ChampSimConfig([]);
  const entries: Entry[] = [];
  const assign = (key: string, value: number | string): void => {
    const where = config.lastChange ?? path;
    entries.push({ where, key, value: { kind: 'text', where, text: String(value) } });
  };

  if (config.has('num_cores')) assign('cores', config.count('num_cores'));
  for (const [key, rule] of Object.entries(RULES)) {
    config.lastChange = undefined;
    const [value, usual, base] = [rule(config), rule(defaults), valueAt(preset, key)];
    if (value === undefined || value === usual) continue;
    const isRelative = typeof value === 'number' && typeof usual === 'number' && typeof base === 'number';
    assign(key, isRelative ? Math.max(leastOf(key), base + value - usual) : value);
  }
  noteLostFills(config);
  return {
    entries,
    warnings: [...config.notes, ...unreadWarnings(config, path), ...omissions(config, path)],
  };
}

/** ChampSim allows a stage of no cycles; ours take at least one. */
function leastOf(key: string): number {
  return /\.(decodeL|l)atency$/.test(key) ? 1 : 0;
}

function unreadWarnings(config: ChampSimConfig, path: string): string[] {
  const warnings: string[] = [];
  const bySection = new Map<string, string[]>();
  for (const { key, where, isDefault } of config.unread()) {
    if (!isDefault) warnings.push(`${where}: ${shorten(key)} has no meaning here, and is ignored`);
    else {
      const section = key.slice(0, key.indexOf('.') + 1);
      bySection.set(section, [...(bySection.get(section) ?? []), key.slice(section.length)]);
    }
  }
  const groups = [...bySection].map(([section, keys]) =>
    section === '' || keys.length === 1 ? section + keys.join(', ') : `${section}{${keys.join(',')}}`,
  );
  if (groups.length > 0)
    warnings.push(`${path}: no meaning here, and at ChampSim's default: ${groups.join(', ')}`);
  return warnings;
}

/** For these keys, what ChampSim picks when they are absent is not what its sample configuration says. */
function omissions(config: ChampSimConfig, path: string): string[] {
  const keys = [
    'branch_predictor',
    ...['L1I', 'L1D', 'L2C', 'LLC', 'STLB'].flatMap((cache) => [
      ...(config.has(`${cache}.hit_latency`) && config.has(`${cache}.fill_latency`)
        ? []
        : [`${cache}.latency`]),
      `${cache}.mshr_size`,
    ]),
    'ITLB.mshr_size',
  ].filter((key) => !config.has(key));
  const sizesLlc = ['sets', 'size', 'log2_sets', 'log2_size'].some((key) => config.has(`LLC.${key}`));
  if (!sizesLlc && config.count('num_cores') > 1) keys.push('LLC.sets');
  if (keys.length === 0) return [];
  return [
    `${path}: left out, so taken from the champsim preset, where ChampSim would pick its own: ${keys.join(', ')}`,
  ];
}
