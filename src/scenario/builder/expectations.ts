import { InputError } from '../../kernel/errors.js';
import { checkText, unknownName } from './checks.js';
import type { Draft } from './draft.js';
import { fixedNumber } from './initial.js';
import type { Declaration } from './layout.js';

/** Says what a value must be when the run has ended. Bounds are inclusive. */
export class Expected<N> {
  private stated = false;

  constructor(
    draft: Draft,
    private readonly record: (min: N | undefined, max: N | undefined) => void,
  ) {
    draft.onceLaidOut(() => {
      if (!this.stated)
        throw new InputError('this expects nothing. Add toBe, toBeAtLeast, toBeAtMost or toBeBetween.');
    });
  }

  toBe(value: N): void {
    this.state({ min: value, max: value });
  }

  toBeAtLeast(min: N): void {
    this.state({ min });
  }

  toBeAtMost(max: N): void {
    this.state({ max });
  }

  toBeBetween(min: N, max: N): void {
    this.state({ min, max });
  }

  private state(bounds: { min?: N; max?: N }): void {
    for (const bound of Object.values(bounds)) {
      if (typeof bound !== 'bigint' && !Number.isFinite(bound))
        throw new InputError('an expected value must be a number.');
    }
    const { min, max } = bounds;
    if (min != null && max != null && min > max) throw new InputError(`no value lies from ${min} to ${max}.`);
    this.stated = true;
    this.record(min, max);
  }
}

export function expectMemory(
  draft: Draft,
  variable: Declaration,
  fieldName: string | undefined,
  which: number | 'each' | 'sum',
): Expected<number | bigint> {
  const names = variable.fields.map(({ name }) => name);
  const field = names.indexOf(fieldName ?? '');
  if (field < 0 && fieldName === undefined)
    throw new InputError(`name a field of "${variable.name}": ${names.join(', ')}.`);
  if (field < 0) throw unknownName('field', fieldName, names.filter(Boolean));
  const location = draft.location();
  return new Expected(draft, (min, max) => {
    const bounds = {
      ...(min !== undefined && { min: fixedNumber(min) }),
      ...(max !== undefined && { max: fixedNumber(max) }),
    };
    draft.onceLaidOut(() => {
      const range =
        typeof which === 'number' ? { first: which, count: 1 } : { first: 0, count: variable.count ?? 0 };
      const memory = { variable: variable.index, field, ...range, sum: which === 'sum', ...bounds };
      draft.expectations.push({ location, kind: 'memory', memory });
    });
  });
}

export function expectStatistic(
  draft: Draft,
  name: string,
  relativeTo: string | undefined,
): Expected<number> {
  const location = draft.location();
  const names = {
    name: checkText('the name of a statistic', name),
    ...(relativeTo !== undefined && { relativeTo: checkText('relativeTo', relativeTo) }),
  };
  return new Expected(draft, (min, max) => {
    const statistic = {
      ...names,
      ...(min !== undefined && { min: Number(min) }),
      ...(max !== undefined && { max: Number(max) }),
    };
    draft.onceLaidOut(() => draft.expectations.push({ location, kind: 'statistic', statistic }));
  });
}
