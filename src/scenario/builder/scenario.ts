import { basename, extname } from 'node:path';
import { InputError } from '../../kernel/errors.js';
import { LIMITS } from '../program-limits.js';
import { threadCount } from '../program-values.js';
import type { ScenarioProgram, ThreadGroup } from '../program.js';
import { checkProgram } from '../validate.js';
import { checkFunction, checkInteger, checkName, checkOptions } from './checks.js';
import { refusePromise } from './code.js';
import { Draft, type DraftOptions } from './draft.js';
import { type Expected, expectMemory, expectStatistic } from './expectations.js';
import { fixedNumber } from './initial.js';
import type { Declaration, Shape } from './layout.js';
import { enterUserCode, locate, type SourceLine, userLine } from './location.js';
import { ArrayOf, Cell } from './memory.js';
import {
  type Parameters,
  type ParameterValue,
  type ParameterValues,
  resolveParameters,
} from './parameters.js';
import { Scope } from './scope.js';
import type { Thread } from './thread.js';

export interface GroupOptions {
  /** The core of each thread of the group: a list, or a function of the thread's index in the group. */
  cores?: number[] | ((index: number) => number);
}

export interface Group {
  readonly name: string;
  readonly count: number;
  /** The index of its first thread among all threads. */
  readonly first: number;
}

/** What `build` describes the scenario with. */
export class Scenario extends Scope {
  /** `count` threads that run the body. The body is called once, after `build` has returned. */
  threads(name: string, count: number, body: (t: Thread) => unknown, options: GroupOptions = {}): Group {
    const { draft } = this;
    draft.checkTopLevel('a thread group');
    checkName('a thread group', name);
    if (draft.groups.some((group) => group.name === name))
      throw new InputError(`there is already a thread group "${name}".`);
    const first = threadCount(draft);
    checkInteger('the number of threads', count, 0, LIMITS.threads - first);
    checkFunction('the body', body);
    checkOptions(options, ['cores']);
    const handle = { name, count, first };
    if (count === 0) return handle;
    const location = draft.location();
    const group: ThreadGroup = { name, location, count, routine: 0, cores: pinnedCores(count, options) };
    draft.groups.push(group);
    draft.onceLaidOut(() => {
      group.routine = draft.code.define({ name, location, parameters: 0 }, () => body(draft.thread), handle);
    });
    return handle;
  }

  /** Seeds `t.random`; it is 1 unless set. */
  seed(seed: number | bigint): void {
    this.draft.seed = fixedNumber(seed);
  }

  expect(cell: Cell): Expected<number | bigint> {
    if (!(cell instanceof Cell) || cell.origin?.element === undefined) {
      throw new InputError(
        'expect needs one integer at a fixed place. For an array, use expectEach or expectSum.',
      );
    }
    return expectMemory(this.draft, cell.origin.variable, cell.field.name, cell.origin.element);
  }

  expectEach<S extends Shape>(array: ArrayOf<S>, field?: keyof S & string): Expected<number | bigint> {
    return expectMemory(this.draft, variableOf(array), field, 'each');
  }

  expectSum<S extends Shape>(array: ArrayOf<S>, field?: keyof S & string): Expected<number | bigint> {
    return expectMemory(this.draft, variableOf(array), field, 'sum');
  }

  /** A `*` in a name sums all matches. With `relativeTo`, the bounds are multiples of that statistic. */
  expectStatistic(name: string, options: { relativeTo?: string } = {}): Expected<number> {
    checkOptions(options, ['relativeTo']);
    return expectStatistic(this.draft, name, options.relativeTo);
  }
}

function variableOf(array: unknown): Declaration {
  if (array instanceof ArrayOf) return array.variable;
  throw new InputError('this needs an array. For one integer, use expect.');
}

function pinnedCores(count: number, { cores }: GroupOptions): number[] {
  if (cores === undefined) return [];
  const list =
    typeof cores === 'function' ? Array.from({ length: count }, (_, index) => cores(index)) : cores;
  if (list.length !== count)
    throw new InputError(`cores must list one core for each of the ${count} threads.`);
  return list.map((core) => checkInteger('a core', core, 0, LIMITS.threads - 1));
}

export interface ScenarioDescription<P extends Parameters> {
  /** That of the file unless given. */
  name?: string;
  summary?: string;
  parameters?: P;
  build(s: Scenario, parameters: ParameterValues<P>): void;
}

export class ScenarioDefinition<P extends Parameters = Parameters> {
  readonly name: string;
  readonly summary: string;
  readonly parameters: P;

  constructor(
    readonly description: ScenarioDescription<P>,
    readonly where: SourceLine,
  ) {
    checkOptions(description, ['name', 'summary', 'parameters', 'build']);
    checkFunction('build', description.build);
    this.name = description.name ?? basename(where.file, extname(where.file));
    this.summary = description.summary ?? '';
    this.parameters = description.parameters ?? ({} as P);
    for (const [name, parameter] of Object.entries(this.parameters)) {
      if (typeof parameter?.parse === 'function') continue;
      throw new InputError(
        `make the parameter "${name}" with param.number, param.bytes, param.flag or param.choice.`,
      );
    }
  }
}

/** Defines a scenario. A scenario file exports one as its default. */
export function scenario<P extends Parameters = Record<never, never>>(
  description: ScenarioDescription<P> | ((s: Scenario) => void),
): ScenarioDefinition<P> {
  const where = userLine(new Error()) ?? {
    file: ('name' in description && description.name) || 'scenario',
    line: 1,
  };
  return new ScenarioDefinition(
    typeof description === 'function' ? { build: description } : description,
    where,
  );
}

/** Applies the parameters, given as on the command line or as plain values, and runs `build`. */
export function buildScenario<P extends Parameters>(
  definition: ScenarioDefinition<P>,
  parameters: Record<string, ParameterValue> = {},
  options: Partial<Omit<DraftOptions, 'start'>> = {},
): ScenarioProgram {
  const { name, where } = definition;
  const values = resolveParameters(name, definition.parameters, parameters);
  const start = { file: options.fileName?.(where.file) ?? where.file, line: where.line };
  const draft = new Draft({ start, linesFromStack: true, ...options });
  const texts = Object.fromEntries(Object.entries(values).map(([key, value]) => [key, String(value)]));
  try {
    return enterUserCode(() => {
      refusePromise(definition.description.build(new Scenario(draft), values));
      const program = draft.finish(name, texts);
      checkProgram(program);
      return program;
    });
  } catch (error) {
    throw locate(error, draft.line(error));
  }
}
