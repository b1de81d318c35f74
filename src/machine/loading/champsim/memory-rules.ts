import type { ChampSimConfig } from './config.js';
import { spelling, sumOf, type Rule, type Rules } from './rule.js';

function dram(config: ChampSimConfig, ...names: string[]): number {
  return config.count(spelling(config, ...names.map((name) => `physical_memory.${name}`)), 1);
}

function figure(...names: string[]): Rule {
  return (config) => dram(config, ...names);
}

function dataRate(config: ChampSimConfig): number {
  return dram(config, 'frequency', 'data_rate');
}

function rows(config: ChampSimConfig): number {
  return dram(config, 'bank_rows', 'rows', 'bank_rows');
}

/** The older key counts bursts of eight. */
function columns(config: ChampSimConfig): number {
  return config.has('physical_memory.columns') ? 8 * dram(config, 'columns') : dram(config, 'bank_columns');
}

function transfersPerLine(config: ChampSimConfig): number {
  return config.size('block_size') / dram(config, 'channel_width');
}

function burstCycles(config: ChampSimConfig): number {
  return Math.ceil(transfersPerLine(config) / 2);
}

/** A bank group rests for a third of a burst. */
function groupCycles(config: ChampSimConfig): number {
  return burstCycles(config) + Math.ceil(Math.max(1, Math.floor(transfersPerLine(config) / 3)) / 2);
}

/** ChampSim's refresh time grows with the root of the density, and includes closing the rows. */
function refreshCycles(config: ChampSimConfig): number {
  const cells = rows(config) * columns(config) * dram(config, 'bankgroups') * dram(config, 'banks');
  const gigabits = 8 * Math.floor(cells / 2 ** 30);
  return Math.max(1, Math.round(Math.sqrt(gigabits) * dram(config, 'tRAS')) - dram(config, 'tRP'));
}

/** ChampSim rounds the interval down to whole microseconds. */
function refreshInterval(config: ChampSimConfig): number {
  const period = 1000 * config.decimal('physical_memory.refresh_period');
  return Math.round((Math.floor(period / dram(config, 'refreshes_per_period')) * dataRate(config)) / 2);
}

function placement(config: ChampSimConfig): string {
  const key = 'virtual_memory.randomization';
  const seed = config.names(key).join().toLowerCase();
  if (seed === 'false') return 'sequential';
  if (seed !== 'true' && config.count(key) !== 1) config.note(key, 'is not the seed here; use --seed');
  return 'shuffled';
}

export const memoryRules: Rules = {
  'memory.dataRate': dataRate,
  'memory.channels': figure('channels'),
  'memory.ranks': figure('ranks'),
  'memory.bankGroups': figure('bankgroups'),
  'memory.banksPerGroup': figure('banks'),
  'memory.rows': rows,
  'memory.columns': columns,
  'memory.channelBytes': figure('channel_width'),
  'memory.readQueue': figure('rq_size'),
  'memory.writeQueue': figure('wq_size'),
  'memory.tCL': figure('tCAS'),
  'memory.tCWL': figure('tCAS'),
  'memory.tRCD': figure('tRCD'),
  'memory.tRP': figure('tRP'),
  'memory.turnaround': figure('tRAS'),
  'memory.tBL': burstCycles,
  'memory.tCCDS': burstCycles,
  'memory.tCCDL': groupCycles,
  'memory.tCCDLWrite': groupCycles,
  'memory.tRFC': refreshCycles,
  'memory.tREFI': refreshInterval,
  'translation.levels': sumOf('virtual_memory.num_levels'),
  'translation.faultCycles': sumOf('virtual_memory.minor_fault_penalty'),
  'translation.placement': placement,
  'translation.walkCacheEntries': (config) => config.count('PTW.pscl2_set') * config.count('PTW.pscl2_way'),
};
