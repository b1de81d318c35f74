import { compact, grouped, percent, printable, shortened, table } from '../report-text.js';
import type { SyncProfile } from './profile.js';

const NAME_WIDTH = 20;
const OFTEN_TAKEN = 100;

interface Section {
  /** The headings first. */
  rows: string[][];
  /** What follows each row's figures, as far as the width allows. */
  notes: string[];
  count: number;
}

/** Tables of locks, barriers and phases within `maxLines` lines; none if there is nothing to show. */
export function syncProfileLines(profile: SyncProfile, width: number, maxLines: number): string[] {
  const sections = [lockSection(profile), barrierSection(profile), phaseSection(profile)]
    .filter(({ rows }) => rows.length > 1)
    .slice(0, Math.max(0, Math.floor(maxLines / 2)));
  const shown = sections.map(() => 1);
  let room = maxLines - 2 * sections.length;
  for (let row = 2; room > 0 && sections.some(({ rows }) => rows.length > row); row++) {
    sections.forEach(({ rows }, index) => {
      if (rows.length > row && room-- > 0) shown[index]++;
    });
  }
  return sections.flatMap(({ rows: [[title, ...headings], ...rows], notes, count }, index) => {
    const heading = shown[index] < count ? `${title} (${shown[index]} of ${grouped(count)})` : title;
    return table([[heading, ...headings], ...rows.slice(0, shown[index])]).map((line, row) =>
      shortened(`${line}  ${printable(notes[row])}`.trimEnd(), width),
    );
  });
}

function label(name: string): string {
  return `  ${shortened(printable(name), NAME_WIDTH)}`;
}

function lockSection({ locks: all, lockCount }: SyncProfile): Section {
  // The C library takes a dozen locks of its own in any threaded program, and nobody waits for them.
  const locks = all.filter(
    ({ inferred, contended, acquisitions }) => !inferred || contended > 0 || acquisitions >= OFTEN_TAKEN,
  );
  const rows = locks.map((lock) => [
    label(lock.name),
    compact(lock.acquisitions),
    percent(lock.contended, lock.acquisitions),
    compact(lock.wait.mean),
    compact(lock.hold.mean),
    lock.handOffs > 0 ? compact(lock.handOff.mean) : '-',
    compact(lock.overtakes),
  ]);
  const notes = locks.map(({ overlaps, sources }) =>
    [...(overlaps > 0 ? [`${grouped(overlaps)} OVERLAPS`] : []), ...sources.slice(0, 2)].join(', '),
  );
  const headings = ['Locks', 'taken', 'contended', 'wait', 'hold', 'hand-off', 'overtakes'];
  return { rows: [headings, ...rows], notes: ['', ...notes], count: lockCount };
}

function barrierSection({ barriers, barrierCount }: SyncProfile): Section {
  const rows = barriers.map(({ name, episodes, skew, wait }) => [
    label(name),
    compact(episodes),
    compact(skew.mean),
    compact(wait.mean),
  ]);
  const notes = barriers.map(({ mostOftenLast: last, episodes, sources }) =>
    [`${last.thread} in ${percent(last.episodes, episodes)}`, ...sources.slice(0, 1)].join(', '),
  );
  return {
    rows: [['Barriers', 'episodes', 'skew', 'wait'], ...rows],
    notes: ['last', ...notes],
    count: barrierCount,
  };
}

function phaseSection({ phases }: SyncProfile): Section {
  const rows = [['Phases', 'cycles'], ...phases.map(({ name, cycles }) => [label(name), grouped(cycles)])];
  return { rows, notes: rows.map(() => ''), count: phases.length };
}
