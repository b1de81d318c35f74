import { compact, percent, printable, shortened } from '../report-text.js';
import {
  STALL_CAUSES,
  type ContendedLine,
  type MemoryProfile,
  type ScatteredSharing,
  type SourceStall,
  type StallCause,
} from './memory-profile.js';
import { missesOf, type Tally } from './tally.js';

/** Shares of the cores' busy cycles below which stalls are not worth a reader's time. */
const WORTH_SAYING = { allStalls: 0.1, oneSource: 0.02 };
const MOST = { findings: 4, stalls: 5, names: 8 };
const CAUSE_NAMES: Record<StallCause, string> = {
  l2: 'L2',
  llc: 'LLC',
  coherence: 'coherence',
  memory: 'memory',
  translation: 'translation',
};

/** The profile in at most `maxLines` lines; none if it holds nothing of note. */
export function memoryProfileLines(profile: MemoryProfile, width: number, maxLines: number): string[] {
  const stalls = stallLines(profile);
  // Sharing comes first, but leaves the worst stall its two lines if there is room for both.
  const sharing = sharingLines(profile, width, maxLines - (stalls.length > 0 && maxLines >= 6 ? 2 : 0));
  const room = maxLines - sharing.length;
  return [...sharing, ...(room >= 2 ? stalls.slice(0, room) : [])].map((line) =>
    shortened(printable(line), width),
  );
}

function sharingLines(profile: MemoryProfile, width: number, room: number): string[] {
  const findings = [...profile.contendedLines, ...profile.scatteredSharing].sort(
    (a, b) => b.missCycles - a.missCycles,
  );
  const shown = findings.slice(0, Math.max(0, Math.min(MOST.findings, Math.floor((room - 1) / 2))));
  if (shown.length === 0) return [];
  // False sharing is the kind that padding cures, so busier locks must not crowd it out.
  const worstFalse = findings.find(({ sharing }) => sharing === 'false');
  if (worstFalse !== undefined && !shown.includes(worstFalse)) shown[shown.length - 1] = worstFalse;
  const count = profile.contendedLineCount + profile.scatteredSharing.length;
  return [
    `Contended cache lines${count > shown.length ? ` (${shown.length} of ${count})` : ''}`,
    ...shown.flatMap((finding) => ('address' in finding ? contended(finding, width) : scattered(finding))),
  ];
}

function contended(line: ContendedLine, width: number): string[] {
  // The user's own lines say more than places in a library without a line table.
  const sources = line.sources
    .map(({ source }) => source)
    .sort((a, b) => Number(hasLine(b)) - Number(hasLine(a)));
  return [
    listed(`  ${line.sharing} sharing: `, line.variables, ` on cores ${ranges(line.cores)}`, width),
    listed('    at ', sources, `: ${compact(line.invalidations)} invalidations, ${cost(line)}`, width),
  ];
}

function hasLine(source: string): boolean {
  return /:\d+$/.test(source);
}

function scattered(finding: ScatteredSharing): string[] {
  return [
    `  ${finding.sharing} sharing: spread over lines such as that of ${finding.example}`,
    `    at ${finding.source}: ${cost(finding)}`,
  ];
}

function cost(tally: Tally): string {
  return `${compact(missesOf(tally))} misses taking ${compact(tally.missCycles)} cycles`;
}

function stallLines({ stalls, stallCycles, busyCycles }: MemoryProfile): string[] {
  const worst = stalls
    .filter(({ cycles }) => cycles >= WORTH_SAYING.oneSource * busyCycles)
    .slice(0, MOST.stalls);
  if (worst.length === 0 || stallCycles < WORTH_SAYING.allStalls * busyCycles) return [];
  const row = (stall: SourceStall): string =>
    `  ${percent(stall.cycles, busyCycles).padStart(6)}  ${stall.source} (${mainCauses(stall)})`;
  return [
    `Miss stall by source line (${percent(stallCycles, busyCycles)} of busy cycles)`,
    ...worst.map(row),
  ];
}

function mainCauses(stall: SourceStall): string {
  return STALL_CAUSES.filter((cause) => stall[cause] * STALL_CAUSES.length >= stall.cycles)
    .sort((a, b) => stall[b] - stall[a])
    .map((cause) => CAUSE_NAMES[cause])
    .join(', ');
}

/** As many of the names as fit, and at least one. */
function listed(before: string, names: string[], after: string, width: number): string {
  for (let count = Math.min(names.length, MOST.names); ; count--) {
    const more = count < names.length ? ` and ${names.length - count} more` : '';
    const text = before + names.slice(0, count).join(', ') + more + after;
    if (text.length <= width || count <= 1) return text;
  }
}

/** `0-3, 6` */
function ranges(sorted: number[]): string {
  const firsts = sorted.filter((value, index) => sorted[index - 1] !== value - 1);
  const lasts = sorted.filter((value, index) => sorted[index + 1] !== value + 1);
  return firsts
    .map((first, index) => (first === lasts[index] ? first : `${first}-${lasts[index]}`))
    .join(', ');
}
