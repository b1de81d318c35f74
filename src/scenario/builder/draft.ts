import { InputError } from '../../kernel/errors.js';
import { LIMITS } from '../program-limits.js';
import { SCENARIO_FORMAT, threadCount } from '../program-values.js';
import type { Expectation, Location, ScenarioProgram, ThreadGroup, Variable } from '../program.js';
import { Code } from './code.js';
import { initializers } from './initial.js';
import { type Declaration, layOut } from './layout.js';
import { type SourceLine, userLine } from './location.js';
import { Thread } from './thread.js';

/** In this order: locks and barriers need the number of threads, and code needs the layout. */
type Stage = 'declarations' | 'objects' | 'code';

export interface DraftOptions {
  /** Where a mistake is reported if no better line is known. */
  start: SourceLine;
  /** False when lines come from `at` alone. */
  linesFromStack: boolean;
  /** How a file in a stack is shown. */
  fileName?: (path: string) => string;
}

/** A scenario program while it is being built. */
export class Draft {
  readonly code = new Code(() => this.location());
  readonly thread: Thread = new Thread(this);
  readonly groups: ThreadGroup[] = [];
  readonly phases: string[] = [];
  readonly expectations: Expectation[] = [];
  readonly declarations: Declaration[] = [];
  explicitRegion = false;
  seed = 1n;
  private readonly names = new Set<string>();
  private readonly files: string[] = [];
  private readonly deferred: Record<'objects' | 'code', (() => void)[]> = { objects: [], code: [] };
  private stage: Stage = 'declarations';
  private groupsClosed = false;
  private where: SourceLine;

  constructor(private readonly options: DraftOptions) {
    this.where = options.start;
  }

  get threadCount(): number {
    if (this.groupsClosed) return threadCount(this);
    throw new InputError(
      'the number of threads is not known yet. It is in the bodies of threads, locks and barriers.',
    );
  }

  /** No more groups will come, so the number of threads is known. */
  closeGroups(): void {
    this.groupsClosed = true;
  }

  /** The user's line that is running, or that raised the error. */
  line(error?: unknown): SourceLine {
    const found = this.options.linesFromStack ? userLine(error ?? new Error()) : undefined;
    return found ? { file: this.options.fileName?.(found.file) ?? found.file, line: found.line } : this.where;
  }

  location({ file, line } = this.line()): Location {
    if (!this.files.includes(file)) this.files.push(file);
    return { file: this.files.indexOf(file), line };
  }

  /** Attributes what `action` does to a line. If it throws, that line stays, for the message. */
  at<T>(where: SourceLine, action: () => T): T {
    const outer = this.where;
    this.where = where;
    const result = action();
    this.where = outer;
    return result;
  }

  checkDeclaring(what: string): void {
    if (this.stage === 'code')
      throw new InputError(`${what} cannot be declared inside a thread. Move it out.`);
  }

  checkTopLevel(what: string): void {
    if (this.stage !== 'declarations')
      throw new InputError(`${what} belongs at the top level of the scenario.`);
  }

  declare(variable: Declaration): void {
    if (this.names.has(variable.name)) throw new InputError(`the name "${variable.name}" is already taken.`);
    if (this.names.size >= LIMITS.variables)
      throw new InputError(`there are more than ${LIMITS.variables} variables.`);
    this.names.add(variable.name);
    this.declarations.push(variable);
  }

  onceThreadsAreKnown(action: () => void): void {
    if (this.stage === 'declarations') this.defer('objects', action);
    else action();
  }

  onceLaidOut(action: () => void): void {
    this.defer('code', action);
  }

  finish(name: string, parameters: Record<string, string>): ScenarioProgram {
    if (this.groups.length === 0) throw new InputError('the scenario has no threads.');
    this.closeGroups();
    this.enter('objects');
    const variables = layOut(this.declarations, this.threadCount).map((variable) => this.variable(variable));
    this.enter('code');
    const { files, groups, phases, expectations, seed, explicitRegion } = this;
    const { routines } = this.code;
    return {
      format: SCENARIO_FORMAT,
      name,
      parameters,
      files,
      variables,
      routines,
      groups,
      phases,
      expectations,
      seed,
      explicitRegion,
    };
  }

  private defer(stage: 'objects' | 'code', action: () => void): void {
    const where = this.line();
    this.deferred[stage].push(() => this.at(where, action));
  }

  private enter(stage: 'objects' | 'code'): void {
    this.stage = stage;
    for (const action of this.deferred[stage]) action();
  }

  private variable(declaration: Declaration): Variable {
    const { name, where, offset, count, stride, fields } = declaration;
    const initial = this.at(where, () => initializers(declaration));
    return { name, location: this.location(where), offset, count: count ?? 0, stride, fields, initial };
  }
}
