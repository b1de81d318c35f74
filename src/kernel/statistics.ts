/** Counters are plain number fields; a nested record becomes a dotted name. */
export interface Counters {
  [name: string]: number | Counters;
}

export interface CounterOwner {
  /** Brings counters that are worked out lazily up to date. Must not change what happens next. */
  settleCounters?(): void;
  /** The measured region starts now, and the counters have just been zeroed. */
  countersReset?(): void;
}

/**
 * The counters of one run. They exist for reports alone and are zeroed after warm-up, so no mechanism may
 * steer by them. Groups that share a prefix, such as the LLC's banks, are summed.
 */
export class Statistics {
  private readonly groups: { prefix: string; counters: Counters; owner: CounterOwner | null }[] = [];

  add<C extends Counters>(prefix: string, counters: C, owner: CounterOwner | null = null): C {
    this.groups.push({ prefix, counters, owner });
    return counters;
  }

  reset(): void {
    for (const { counters, owner } of this.groups) {
      owner?.settleCounters?.();
      zero(counters);
      owner?.countersReset?.();
    }
  }

  /** Flat values of the groups named `under` or below it; of all groups by default. */
  read(under = ''): Record<string, number> {
    const values: Record<string, number> = {};
    for (const { prefix, counters, owner } of this.groups) {
      if (under !== '' && prefix !== under && !prefix.startsWith(`${under}.`)) continue;
      owner?.settleCounters?.();
      flatten(prefix, counters, values);
    }
    return values;
  }
}

/** With dotted names. */
export function flatCounters(counters: Counters): Record<string, number> {
  const values: Record<string, number> = {};
  for (const [name, value] of Object.entries(counters)) {
    if (typeof value === 'number') values[name] = value;
    else flatten(name, value, values);
  }
  return values;
}

function zero(counters: Counters): void {
  for (const [name, value] of Object.entries(counters)) {
    if (typeof value === 'number') counters[name] = 0;
    else zero(value);
  }
}

function flatten(prefix: string, counters: Counters, values: Record<string, number>): void {
  for (const [name, value] of Object.entries(counters)) {
    const key = `${prefix}.${name}`;
    if (typeof value === 'number') values[key] = (values[key] ?? 0) + value;
    else flatten(key, value, values);
  }
}
