import { hasTree, treeLines } from './realtime/tree-report.js';
import { compact, grouped, percent, printable, ratio, shortened, spreadOf, table } from './report-text.js';
import type { MemoryProfile } from './sharing/memory-profile.js';
import { memoryProfileLines } from './sharing/memory-profile-text.js';
import type { SyncProfile } from './sync/profile.js';
import { syncProfileLines } from './sync/profile-text.js';

/** The part of a result that the report shows. */
export interface ReportedRun {
  status: string;
  exitCode: number;
  workloads: string[];
  functional: boolean;
  cycles: number;
  instructions: number;
  fastForwarded: number;
  digest: string;
  machine: { cores: number; interconnect: { kind: string; caches?: string; memoryTree?: string } };
  changes?: { cycle: number; settings: string[] }[];
  stats: Record<string, number>;
  /** Absent from results that were stored without them. */
  profiles?: { workload: string; sync: SyncProfile; memory: MemoryProfile | null }[];
  host: { cpuSeconds: number; simulatedInstructions: number };
}

const WIDTH = 100;
const PROFILE_LINES = { sync: 8, memory: 9 };
const MAX_CORE_ROWS = 8;
const DIGEST_CHARACTERS = 16;
const PRIVATE_LEVELS = ['l1i', 'l1d', 'l2'];

const CYCLE_BUCKETS = {
  useful: 'useful',
  frontEnd: 'front end',
  branch: 'branch',
  execute: 'execute',
  l1: 'L1',
  l2: 'L2',
  llc: 'LLC',
  memory: 'memory',
  coherence: 'coherence',
  translation: 'translation',
  synchronisation: 'synchronisation',
  idle: 'idle',
};

/** A statistic summed over some components. */
type Reader = (name: string) => number;

/** The summary of a run, on at most 23 lines of 100 characters; then a tree's clients, and what the profiles found. */
export function formatReport(run: ReportedRun): string {
  if (isTrafficRun(run)) return `${(hasTree(run.stats) ? load(run) : traffic(run)).join('\n')}\n`;
  // A mix takes a core for each workload. Those left over have no pipeline, and so no cycle stack.
  const cores: string[] = [];
  const witness = run.functional ? 'instructions' : 'stack.useful';
  while (`core${cores.length}.${witness}` in run.stats) cores.push(`core${cores.length}`);
  if (keepsToOneCore(run)) cores.length = 1;
  const sections = run.functional
    ? [heading(run, cores), cores.length > 1 ? functionalCores(run, cores) : []]
    : [
        heading(run, cores),
        [...timedCores(run, cores), ...cycleStack(reader(run, cores))],
        [...caches(run, cores), ...(isOnTree(run) ? [] : sharedMemory(run))],
        treeLines(run.stats, run.cycles),
      ];
  const blocks = [...sections, ...findings(run)]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'));
  return `${blocks.join('\n\n')}\n`;
}

/** A traffic generator or a load: neither has cores. */
export function isTrafficRun({ stats }: Pick<ReportedRun, 'stats'>): boolean {
  return 'traffic.totalLatency' in stats || (hasTree(stats) && !('core0.instructions' in stats));
}

/** The cores themselves are the tree's clients. */
function isOnTree({ stats, machine }: ReportedRun): boolean {
  return hasTree(stats) && machine.interconnect.memoryTree === 'none';
}

/** Data caches on a tree are not coherent, so a lone program may not use the other cores. */
function keepsToOneCore(run: ReportedRun): boolean {
  return isOnTree(run) && run.machine.interconnect.caches === 'both' && run.workloads.length === 1;
}

function findings({ profiles = [], workloads }: ReportedRun): string[][] {
  return profiles.flatMap(({ workload, sync, memory }) => {
    const sections = [
      syncProfileLines(sync, WIDTH, PROFILE_LINES.sync),
      memory === null ? [] : memoryProfileLines(memory, WIDTH, PROFILE_LINES.memory),
    ].filter((lines) => lines.length > 0);
    if (workloads.length > 1) sections[0]?.unshift(shortened(`${printable(workload)}:`, WIDTH));
    return sections;
  });
}

function reader({ stats }: ReportedRun, prefixes: string[]): Reader {
  return (name) => prefixes.reduce((sum, prefix) => sum + (stats[`${prefix}.${name}`] ?? 0), 0);
}

function title(run: ReportedRun): string {
  const outcome = `: ${outcomeOf(run)}, digest ${run.digest.slice(0, DIGEST_CHARACTERS)}`;
  return shortened(printable(run.workloads.join(', ')), WIDTH - outcome.length) + outcome;
}

function heading(run: ReportedRun, cores: string[]): string[] {
  const { cycles, instructions, host } = run;
  const rate = host.cpuSeconds > 0 ? compact(host.simulatedInstructions / host.cpuSeconds) : '-';
  const totals = run.functional
    ? [`${grouped(instructions)} instructions`, 'no timing']
    : [
        `${grouped(cycles)} cycles`,
        `${grouped(instructions)} instructions`,
        `IPC ${ratio(instructions, cycles)}`,
      ];
  totals.push(`host ${rate} instructions/s for ${host.cpuSeconds.toFixed(1)} CPU s`);
  const unused = run.machine.cores - cores.length;
  if (unused > 0) totals.push(`${unused} of ${run.machine.cores} cores without a workload`);
  if (run.fastForwarded > 0) totals.push(`${grouped(run.fastForwarded)} instructions fast-forwarded`);
  const wraps = reader(run, cores)('trace.wraps');
  if (wraps > 0) totals.push(`${grouped(wraps)} trace ${wraps === 1 ? 'restart' : 'restarts'}`);
  return [title(run), ...wrap(totals), ...changeLine(run)];
}

function changeLine({ changes = [] }: ReportedRun): string[] {
  if (changes.length === 0) return [];
  const list = changes.map(({ cycle, settings }) => `at cycle ${grouped(cycle)} ${settings.join(' ')}`);
  const count = `${changes.length} ${changes.length === 1 ? 'change' : 'changes'}`;
  return [shortened(printable(`${count}: ${list.join('; ')}`), WIDTH)];
}

function traffic(run: ReportedRun): string[] {
  const { cycles, machine, host } = run;
  const read = reader(run, ['traffic']);
  const rows = ['offered', 'accepted'].map((name) => [
    name,
    grouped(read(`${name}.packets`)),
    cycles > 0 ? (read(`${name}.flits`) / machine.cores / cycles).toFixed(4) : '-',
  ]);
  return [
    title(run),
    `${grouped(cycles)} cycles on a ${machine.cores}-tile ${machine.interconnect.kind}, host ${host.cpuSeconds.toFixed(1)} CPU s`,
    '',
    ...table([['', 'packets', 'flits per tile and cycle'], ...rows]),
    `mean latency: ${ratio(read('totalLatency'), read('accepted.packets'))} cycles, source queueing included`,
  ];
}

function load(run: ReportedRun): string[] {
  const { cycles, machine, host, stats } = run;
  const pace = `${grouped(cycles)} cycles of a load on the ${machine.interconnect.kind}`;
  return [title(run), `${pace}, host ${host.cpuSeconds.toFixed(1)} CPU s`, '', ...treeLines(stats, cycles)];
}

function outcomeOf({ status, exitCode }: ReportedRun): string {
  if (status === 'limit') return 'stopped at its limit';
  return status === 'completed' && exitCode !== 0 ? `completed with exit status ${exitCode}` : status;
}

/** Each core if they are few; else their total and three that show the spread. */
function coreRows(run: ReportedRun, cores: string[], rank: (read: Reader) => number): [string, Reader][] {
  const each = cores.map((core): [string, Reader] => [core.replace('core', ''), reader(run, [core])]);
  if (each.length <= MAX_CORE_ROWS) return each;
  const spread = spreadOf(each, ([, read]) => rank(read));
  return [
    [`sum of ${cores.length}`, reader(run, cores)],
    ...spread.map(([label, [name, read]]): [string, Reader] => [`${name} (${label})`, read]),
  ];
}

function functionalCores(run: ReportedRun, cores: string[]): string[] {
  const rows = coreRows(run, cores, (read) => read('instructions'));
  return table([
    ['core', 'instructions'],
    ...rows.map(([name, read]) => [name, grouped(read('instructions'))]),
  ]);
}

function timedCores(run: ReportedRun, cores: string[]): string[] {
  const rows = coreRows(run, cores, (read) => read('instructions') / (read('cycles') || 1));
  return table([
    ['core', 'instructions', 'cycles', 'IPC', 'branch MPKI', 'L1D MPKI'],
    ...rows.map(([name, read]) => [
      name,
      grouped(read('instructions')),
      grouped(read('cycles')),
      ratio(read('instructions'), read('cycles')),
      ratio(1000 * read('branch.mispredicts'), read('instructions')),
      ratio(1000 * read('l1d.misses'), read('instructions')),
    ]),
  ]);
}

function cycleStack(read: Reader): string[] {
  const shares = Object.entries(CYCLE_BUCKETS)
    .map(([bucket, label]) => ({ label, cycles: read(`stack.${bucket}`) }))
    .filter(({ cycles }) => cycles > read('cycles') / 2000)
    .sort((a, b) => b.cycles - a.cycles)
    .map(({ label, cycles }) => `${label} ${percent(cycles, read('cycles'))}`);
  return shares.length === 0 ? [] : wrap(shares, 'cycles went to: ');
}

function caches(run: ReportedRun, cores: string[]): string[] {
  const instances = [...PRIVATE_LEVELS.map((level) => cores.map((core) => `${core}.${level}`)), ['llc']];
  const levels = [...PRIVATE_LEVELS, 'llc']
    .map((level, index) => ({ name: level.toUpperCase(), prefixes: instances[index] }))
    .filter(({ prefixes }) => `${prefixes[0]}.accesses` in run.stats)
    .map(({ name, prefixes }) => ({ name, read: reader(run, prefixes) }));
  if (levels.length === 0) return [];
  const prefetching = levels.some(({ read }) => read('prefetch.issued') > 0);
  const rows = levels.map(({ name, read }) => [
    name,
    grouped(read('accesses')),
    grouped(read('misses')),
    percent(read('misses'), read('accesses')),
    ratio(1000 * read('misses'), run.instructions),
    ...(prefetching ? prefetchCells(read) : []),
  ]);
  const prefetchTitles = prefetching ? ['prefetches', 'accuracy', 'coverage'] : [];
  return table([['cache', 'accesses', 'misses', 'miss rate', 'MPKI', ...prefetchTitles], ...rows]);
}

function prefetchCells(read: Reader): string[] {
  const issued = read('prefetch.issued');
  if (issued === 0) return ['0', '-', '-'];
  const useful = read('prefetch.timely') + read('prefetch.late');
  return [grouped(issued), percent(useful, issued), percent(useful, useful + read('misses'))];
}

function sharedMemory(run: ReportedRun): string[] {
  const dram = reader(run, ['dram']);
  const invalidations = grouped(reader(run, ['coherence'])('invalidations'));
  return [
    `coherence: ${invalidations} invalidations; DRAM: ${grouped(dram('reads'))} reads, ${grouped(dram('writes'))} writes`,
  ];
}

/** A list with commas, broken between its items. */
function wrap(items: string[], label = ''): string[] {
  const lines = [label + items[0]];
  for (const item of items.slice(1)) {
    const last = lines.length - 1;
    lines[last] += ',';
    if (lines[last].length + item.length + 2 <= WIDTH) lines[last] += ` ${item}`;
    else lines.push(' '.repeat(label.length) + item);
  }
  return lines;
}
