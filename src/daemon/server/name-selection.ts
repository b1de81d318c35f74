import { nameMatcher } from '../../kernel/name-pattern.js';
import { requireRoom } from '../failures.js';

const MAX_PATTERNS = 256;
const MAX_PATTERN_LENGTH = 200;

export function checkPatterns(patterns: readonly string[]): void {
  requireRoom(
    patterns.length <= MAX_PATTERNS && patterns.every(({ length }) => length <= MAX_PATTERN_LENGTH),
    `give at most ${MAX_PATTERNS} patterns, each of at most ${MAX_PATTERN_LENGTH} characters`,
  );
}

/** Which statistics a client wants. A run has the same names for long, so each is matched once. */
export class NameSelection {
  /** Equal for equal selections. */
  readonly key: string;
  readonly isEmpty: boolean;
  private readonly matches: (name: string) => boolean;
  private readonly known = new Map<string, boolean>();

  constructor(private readonly patterns: readonly string[]) {
    checkPatterns(patterns);
    this.key = JSON.stringify(patterns);
    this.isEmpty = patterns.length === 0;
    this.matches = nameMatcher(patterns);
  }

  pick(statistics: Record<string, number>): Record<string, number> {
    if (this.patterns.includes('*')) return statistics;
    const picked: Record<string, number> = {};
    for (const name in statistics) if (this.has(name)) picked[name] = statistics[name];
    return picked;
  }

  has(name: string): boolean {
    let has = this.known.get(name);
    if (has === undefined) this.known.set(name, (has = this.matches(name)));
    return has;
  }
}
