// A run's samples on stdout, for `attach --format jsonl|csv`.
import type { Event, Sample } from '../../../clients/typescript/index.js';
import { InputError } from '../../kernel/errors.js';
import { nameMatcher } from '../../kernel/name-pattern.js';
import { csvLine } from '../../study/csv.js';
import { runListing } from './run-description.js';
import type { Screen } from '../screen.js';

const CSV_COLUMNS = ['event', 'cycle', 'instructions', 'phase', 'hostSeconds', 'skipped', 'note'] as const;

type Fields = Partial<Record<(typeof CSV_COLUMNS)[number], string | number>>;

export type EventWriter = (event: Event) => void;

export function unmatched(patterns: readonly string[], names: readonly string[]): string | undefined {
  return patterns.find((pattern) => !names.some(nameMatcher([pattern])));
}

export function noSuchStatistic(flag: string, pattern: string): string {
  return `${flag} ${pattern} matches no statistic of this run; give a name from a result's stats, where * stands for any text`;
}

function fieldsOf({ progress, hostSeconds, skipped }: Sample): Fields {
  const { cycle, instructions, phase } = progress ?? {};
  return { event: 'sample', cycle, instructions, phase, hostSeconds, skipped };
}

export function jsonLinesWriter(screen: Screen, patterns: readonly string[]): EventWriter {
  const write = (line: object): void => screen.printLines([JSON.stringify(line)]);
  let isFirst = true;
  return (event) => {
    if (event.kind === 'state') write({ event: 'state', ...runListing(event.state) });
    else if (event.kind === 'end') write({ event: 'end', ...runListing(event.end) });
    else if (event.kind === 'rewound') write({ event: 'rewound', cycle: event.rewound.cycle });
    else if (event.kind === 'gap') write({ event: 'gap', note: event.gap.reason });
    if (event.kind !== 'sample') return;
    const { statistics } = event.sample;
    // Only a warning, since a lock or a new prefetcher gets its statistics later.
    const idle = isFirst ? unmatched(patterns, Object.keys(statistics)) : undefined;
    if (idle !== undefined) screen.warn(`so far, ${noSuchStatistic('--stats', idle)}`);
    isFirst = false;
    write({ ...fieldsOf(event.sample), stats: statistics });
  };
}

/** The columns are `knownNames` and those of the first sample. */
export function csvWriter(screen: Screen, patterns: readonly string[], knownNames: string[]): EventWriter {
  let columns: Set<string> | undefined;
  let toldOfNewNames = false;

  const begin = (names: string[]): Set<string> => {
    const idle = unmatched(patterns, names);
    if (idle !== undefined) throw new InputError(noSuchStatistic('--stats', idle));
    const distinct = new Set(names.sort());
    screen.print('stdout', csvLine([...CSV_COLUMNS, ...distinct]));
    return distinct;
  };
  const write = (fields: Fields, statistics: Record<string, number> = {}): void => {
    // Before the first sample there is nothing to take back or to have missed.
    if (columns === undefined) return;
    const cells = [
      ...CSV_COLUMNS.map((name) => fields[name]),
      ...[...columns].map((name) => statistics[name]),
    ];
    screen.print('stdout', csvLine(cells));
  };
  return (event) => {
    if (event.kind === 'gap') write({ event: 'gap', note: event.gap.reason });
    if (event.kind === 'rewound')
      write({
        event: 'rewound',
        cycle: event.rewound.cycle,
        note: 'earlier rows beyond this cycle are void',
      });
    if (event.kind !== 'sample') return;
    const { statistics } = event.sample;
    const names = Object.keys(statistics);
    const header = (columns ??= begin([...knownNames, ...names]));
    const late = toldOfNewNames ? undefined : names.find((name) => !header.has(name));
    if (late !== undefined) {
      screen.warn(
        `statistics such as ${late} came after the header, and are left out; --format jsonl has them`,
      );
      toldOfNewNames = true;
    }
    write(fieldsOf(event.sample), statistics);
  };
}
