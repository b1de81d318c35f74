import { ACCESS_TYPES, ChampSimFigures, difference, quotient, sum } from './champsim-figures.js';
import type {
  CacheFigures,
  ChampSimRun,
  ChannelFigures,
  CoreFigures,
  Figure,
  Tally,
} from './champsim-figures.js';
import { printable } from './report-text.js';

export type { ChampSimRun };

/** A run's figures, laid out as ChampSim's final statistics. What Fetchline does not count is `-`. */
export function champSimText(result: ChampSimRun): string {
  const { cores, caches, channels } = new ChampSimFigures(result);
  const statistics = [...cores.flatMap(coreLines), ...caches.flatMap(cacheLines)];
  // Scripts take these lines as the sign of a sound run.
  const isSound = result.status === 'completed' || result.status === 'limit';
  const lines = [
    ...(isSound ? [...cores.map(completionLine), '', 'ChampSim completed all CPUs', ''] : []),
    '=== Simulation ===',
    ...result.workloads.map((name, core) => `CPU ${core} runs ${printable(name)}`),
    ...(cores.length > 1 ? ['', 'Total Simulation Statistics (not including warmup)', ...statistics] : []),
    '',
    'Region of Interest Statistics',
    ...statistics,
    '',
    'DRAM Statistics',
    ...channels.flatMap(channelLines),
  ];
  return `${lines.join('\n')}\n`;
}

/** A run's figures, shaped as ChampSim's `--json` file. What Fetchline does not count is null. */
export function champSimJson(result: ChampSimRun): unknown {
  const { cores, caches, channels } = new ChampSimFigures(result);
  const figures = {
    cores: cores.map(coreJson),
    DRAM: channels.map(channelJson),
    ...Object.fromEntries(caches.map((cache) => [cache.name, cacheJson(cache, cores.length)])),
  };
  return [{ name: 'Simulation', traces: result.workloads, roi: figures, sim: figures }];
}

/** Four significant digits, as C's `%.4g` gives them. */
function rounded(figure: Figure): string {
  if (figure === null) return '-';
  const [digits, exponent] = figure.toExponential(3).split('e');
  if (Number(exponent) >= -4 && Number(exponent) < 4) return String(Number(figure.toPrecision(4)));
  return `${Number(digits)}e${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

function column(figure: Figure): string {
  return String(figure ?? '-').padStart(10);
}

function counts({ instructions, cycles }: CoreFigures): string {
  return `instructions: ${instructions ?? '-'} cycles: ${cycles ?? '-'}`;
}

function ipc({ instructions, cycles }: CoreFigures): string {
  return `cumulative IPC: ${rounded(quotient(instructions, cycles))}`;
}

function completionLine(core: CoreFigures, index: number): string {
  return `Simulation complete CPU ${index} ${counts(core)} ${ipc(core)}`;
}

function coreLines(core: CoreFigures, index: number): string[] {
  const mpki = (count: Figure): string => rounded(quotient(count, core.instructions, 1000));
  const accuracy = rounded(quotient(difference(core.branches, core.mispredicts), core.branches, 100));
  return [
    '',
    `CPU ${index} ${ipc(core)} ${counts(core)}`,
    `CPU ${index} Branch Prediction Accuracy: ${accuracy}% MPKI: ${mpki(core.mispredicts)} ` +
      `Average ROB Occupancy at Mispredict: ${rounded(core.robAtMispredict)}`,
    'Branch type MPKI',
    ...core.mispredictsByKind.map(([kind, count]) => `${kind}: ${mpki(count)}`),
    '',
  ];
}

function cacheLines({ name, byCore, prefetch, missLatency }: CacheFigures): string[] {
  return [...byCore].flatMap(([core, tallies]) => {
    const total = (field: keyof Tally): Figure => sum(ACCESS_TYPES.map((type) => tallies[type][field]));
    if (total('hit') === null) return [];
    const row = (label: string, { hit, miss, merge }: Tally): string =>
      `${label.padEnd(12)} ACCESS: ${column(sum([hit, miss]))} HIT: ${column(hit)} ` +
      `MISS: ${column(miss)} MSHR_MERGE: ${column(merge)}`;
    return [
      row('TOTAL', { hit: total('hit'), miss: total('miss'), merge: total('merge') }),
      ...ACCESS_TYPES.map((type) => row(type, tallies[type])),
      `PREFETCH REQUESTED: ${column(prefetch.requested)} ISSUED: ${column(prefetch.issued)} ` +
        `USEFUL: ${column(prefetch.useful)} USELESS: ${column(prefetch.useless)}`,
      `AVERAGE MISS LATENCY: ${rounded(missLatency)} cycles`,
    ].map((line) => `cpu${core}->${name} ${line}`);
  });
}

function channelLines({ reads, writes, refreshes }: ChannelFigures, index: number): string[] {
  return [
    '',
    `Channel ${index} RQ ROW_BUFFER_HIT: ${column(reads.hit)}`,
    `  ROW_BUFFER_MISS: ${column(reads.miss)}`,
    '  AVG DBUS CONGESTED CYCLE: -',
    `Channel ${index} WQ ROW_BUFFER_HIT: ${column(writes.hit)}`,
    `  ROW_BUFFER_MISS: ${column(writes.miss)}`,
    `  FULL: ${column(null)}`,
    `Channel ${index} REFRESHES ISSUED: ${refreshes ? column(refreshes) : '-'}`,
  ];
}

function coreJson(core: CoreFigures): unknown {
  return {
    instructions: core.instructions,
    cycles: core.cycles,
    'Avg ROB occupancy at mispredict': core.robAtMispredict,
    mispredict: Object.fromEntries(core.mispredictsByKind),
  };
}

function cacheJson({ byCore, prefetch, missLatency }: CacheFigures, cores: number): unknown {
  const types = ACCESS_TYPES.map((type): [string, unknown] => {
    const perCore = (field: keyof Tally): Figure[] =>
      Array.from({ length: cores }, (_, core) => {
        const tallies = byCore.get(core);
        return tallies === undefined ? 0 : tallies[type][field];
      });
    return [type, { hit: perCore('hit'), miss: perCore('miss'), mshr_merge: perCore('merge') }];
  });
  return {
    'prefetch requested': prefetch.requested,
    'prefetch issued': prefetch.issued,
    'useful prefetch': prefetch.useful,
    'useless prefetch': prefetch.useless,
    'miss latency': missLatency,
    ...Object.fromEntries(types),
  };
}

function channelJson({ reads, writes, refreshes }: ChannelFigures): unknown {
  return {
    'RQ ROW_BUFFER_HIT': reads.hit,
    'RQ ROW_BUFFER_MISS': reads.miss,
    'WQ ROW_BUFFER_HIT': writes.hit,
    'WQ ROW_BUFFER_MISS': writes.miss,
    'AVG DBUS CONGESTED CYCLE': null,
    'REFRESHES ISSUED': refreshes,
  };
}
