import { hex } from '../../riscv/guest-fault.js';
import type { ProgramNames } from '../names/program-names.js';
import type { SharingClassifier } from './classifier.js';
import type { LineHistory } from './line-history.js';
import type { ContendedLine, MemoryProfile, ScatteredSharing, SharingKind } from './memory-profile.js';
import { addTally, emptyTally, missesOf, type Site, type Tally } from './tally.js';

/** Sharing is reported if it costs something and recurs; starting and ending threads does not recur. */
const SIGNIFICANT = {
  shareOfCycles: 0.01,
  takeovers: 16,
  takeoversPerWriter: 8,
  scatteredMisses: 64,
  scatteredMissesPerCore: 16,
};
/** A lock's own words falsely share with each other: in a ticket lock, for up to half of the misses. */
const FALSE_SHARE = 2 / 3;
/** What setting a variable up and reading its result can cost. */
const INCIDENTAL_MISSES = 2;
const LISTED = 32;

export interface Scope {
  cycles: number;
  cores: number;
  lineSize: number;
}

type Findings = Pick<MemoryProfile, 'contendedLineCount' | 'contendedLines' | 'scatteredSharing'>;

export function findSharing(classifier: SharingClassifier, scope: Scope, names: ProgramNames): Findings {
  const contended = [...classifier.lines.histories.values()]
    .filter((history) => isCostly(history.tally, scope) && recurs(history))
    .sort((a, b) => byCost(a.tally, b.tally) || b.invalidations - a.invalidations);
  return {
    contendedLineCount: contended.length,
    contendedLines: contended.slice(0, LISTED).map((history) => describeLine(history, scope, names)),
    scatteredSharing: findScattered(classifier.sites, contended, scope, names).slice(0, LISTED),
  };
}

function isCostly({ missCycles }: Tally, { cycles }: Scope): boolean {
  return missCycles > 0 && missCycles >= SIGNIFICANT.shareOfCycles * cycles;
}

function recurs({ sharers }: LineHistory): boolean {
  const counts = sharers.map(({ takeovers }) => takeovers).filter((count) => count > 0);
  const needed = Math.max(SIGNIFICANT.takeovers, SIGNIFICANT.takeoversPerWriter * counts.length);
  return counts.reduce((sum, count) => sum + count, 0) >= needed;
}

function describeLine(history: LineHistory, { lineSize }: Scope, names: ProgramNames): ContendedLine {
  const { tally, invalidations, sharers, sites } = history;
  const addresses = regulars([...history.addresses], ([, misses]) => misses)
    .map(([address]) => address)
    .sort((a, b) => a - b);
  return {
    address: hex(addresses[0] - (addresses[0] % lineSize)),
    sharing: kindOf(tally),
    invalidations,
    ...tally,
    variables: addresses.map((address) => names.variableAt(address) ?? hex(address)),
    cores: regulars(sharers, ({ misses }) => misses)
      .map(({ core }) => core)
      .sort((a, b) => a - b),
    sources: regulars([...bySource(sites, names)], ([, site]) => missesOf(site))
      .map(([source, { trueMisses, falseMisses, missCycles }]) => ({
        source,
        trueMisses,
        falseMisses,
        missCycles,
      }))
      .sort(byCost),
  };
}

function findScattered(
  all: ReadonlyMap<number, Site>,
  contended: LineHistory[],
  scope: Scope,
  names: ProgramNames,
): ScatteredSharing[] {
  const rest = new Map([...all].map(([pc, site]) => [pc, { ...site }]));
  for (const [pc, site] of contended.flatMap(({ sites }) => [...sites])) {
    addTally(rest.get(pc) ?? emptyTally(), site, -1);
  }
  const needed = Math.max(SIGNIFICANT.scatteredMisses, SIGNIFICANT.scatteredMissesPerCore * scope.cores);
  return [...bySource(rest, names)]
    .filter(([, site]) => isCostly(site, scope) && missesOf(site) >= needed)
    .map(([source, { address, ...tally }]) => ({
      source,
      sharing: kindOf(tally),
      ...tally,
      example: names.variableAt(address) ?? hex(address),
    }))
    .sort(byCost);
}

function bySource(sites: ReadonlyMap<number, Site>, names: ProgramNames): Map<string, Site> {
  const sums = new Map<string, Site>();
  for (const [pc, site] of sites) {
    if (missesOf(site) === 0) continue;
    const source = names.sourceAt(pc);
    const sum = sums.get(source);
    if (sum === undefined) sums.set(source, { ...site });
    else addTally(sum, site);
  }
  return sums;
}

/** Leaves out those who only passed by, unless all did. */
function regulars<T>(items: T[], missesIn: (item: T) => number): T[] {
  const frequent = items.filter((item) => missesIn(item) > INCIDENTAL_MISSES);
  return frequent.length > 0 ? frequent : items.filter((item) => missesIn(item) > 0);
}

function kindOf(tally: Tally): SharingKind {
  return tally.falseMisses > FALSE_SHARE * missesOf(tally) ? 'false' : 'true';
}

function byCost(a: Tally, b: Tally): number {
  return b.missCycles - a.missCycles;
}
