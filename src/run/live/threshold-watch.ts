import type { Threshold } from '../../../clients/typescript/generated/messages.js';
import { InputError } from '../../kernel/errors.js';
import { nameMatcher } from '../../kernel/name-pattern.js';
import { nearest } from '../../kernel/suggest.js';
import type { Simulation } from '../simulation.js';
import { quoted } from './choices.js';
import { checkCount, type Watch } from './watch.js';

const DEFAULT_INTERVAL = 1000;

/** Only a new threshold has to match a statistic: an older one may be of a prefetcher that a rewind took away. */
export function thresholdWatch(
  simulation: Simulation,
  { pattern, value, below, everyCycles }: Threshold,
  isNew: boolean,
): Watch {
  checkCount("a threshold's interval", everyCycles);
  if (!Number.isFinite(value)) throw new InputError(`a threshold must be a finite number, not ${value}`);
  const matches = nameMatcher([pattern]);
  if (isNew) checkPattern(simulation, pattern, matches);
  const section = sectionOf(pattern);
  const interval = everyCycles || DEFAULT_INTERVAL;
  const sum = (): number =>
    Object.entries(simulation.statistics(section)).reduce(
      (all, [name, each]) => all + (matches(name) ? each : 0),
      0,
    );
  const meets = (total: number): boolean => (below ? total <= value : total >= value);
  let wasMet = meets(sum());
  let testedAt = simulation.bus.now;
  return {
    nextCycle: (now) => now - (now % interval) + interval,
    check() {
      const { now } = simulation.bus;
      if (now % interval !== 0 || now === testedAt) return null;
      const total = sum();
      const crosses = meets(total) && !wasMet;
      [wasMet, testedAt] = [meets(total), now];
      return crosses
        ? `${pattern} ${below ? 'fell' : 'rose'} to ${total}, with a threshold of ${value}`
        : null;
    },
  };
}

/** The first part of every name that the pattern matches; empty if that varies. */
function sectionOf(pattern: string): string {
  return /^([^.*]+)\./.exec(pattern.trim().toLowerCase())?.[1] ?? '';
}

function checkPattern(simulation: Simulation, pattern: string, matches: (name: string) => boolean): void {
  const names = Object.keys(simulation.statistics());
  // A scenario's lock or barrier gets its statistics when it is first used.
  const hasScenario = simulation.parts.profilers.some(({ names }) => names.note !== null);
  if (names.some(matches) || (hasScenario && /^\s*(lock|barrier)\./i.test(pattern))) return;
  const likely = nearest(pattern.slice(0, 200), names);
  const hint = likely === undefined ? '' : ` (did you mean ${likely}?)`;
  throw new InputError(
    `no statistic matches ${quoted(pattern)}${hint}; give a name from a result's stats, such as ${names[0]}, ` +
      'where * stands for any text',
  );
}
