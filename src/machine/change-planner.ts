import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../kernel/errors.js';
import { Context } from '../ports/context.js';
import type { InstructionSource } from '../ports/workload.js';
import { Catalogue, type Mechanisms } from '../prefetch/catalogue.js';
import { Owner } from '../prefetch/ledger.js';
import { CACHE_LEVELS, needsOf, type CacheLevel, type PrefetcherChoice } from '../prefetch/prefetcher.js';
import { dataSidesOf } from './data-sides.js';
import type { MachineLoader } from './loading/loader.js';
import { MemorySystem } from './memory-system.js';
import { checkNeeds } from './needs.js';
import { loader } from './resolve.js';
import type { MachineConfig } from './schema.js';

/** A change that is known to be possible. */
export interface PlannedChange {
  machine: MachineConfig;
  /** Those whose prefetchers and throttle start again. */
  levels: CacheLevel[];
}

export interface PlannerOptions {
  start: MachineConfig;
  preset: string | undefined;
  /** Those of plug-ins. */
  mechanisms: Mechanisms;
  sources: readonly Pick<InstructionSource, 'capabilities'>[];
}

/** Works out what changes of prefetchers and throttles come to, and refuses those that a run could not make. */
export class ChangePlanner {
  private readonly context: Context;
  private readonly catalogue: Catalogue;
  private readonly loader: MachineLoader<MachineConfig>;
  private readonly history: MachineConfig[];
  /** Mechanisms may refuse a machine as they are created, so each change is first made here. */
  private readonly standIn: MemorySystem;

  /** `earlier` are the changes that the ones to be planned follow. */
  constructor(
    private readonly options: PlannerOptions,
    earlier: readonly PlannedChange[],
  ) {
    const { start, mechanisms } = options;
    this.context = new Context({ clockMHz: start.clockMHz, lineSize: start.lineSize });
    this.catalogue = this.context.hostService(Catalogue).add(mechanisms);
    this.loader = loader(this.catalogue);
    this.history = [start, ...earlier.map(({ machine }) => machine)];
    this.standIn = new MemorySystem(this.context, start);
  }

  /** Plans the change that follows the last. A planner that has refused one is of no further use. */
  plan(settings: readonly string[]): PlannedChange {
    const { catalogue, history } = this;
    const before = history[history.length - 1];
    const { machine, levels: named } = this.loader.change(history, settings, this.options.preset);
    if (named.includes('l2') && !machine.l2.enabled) throw new InputError('the machine has no L2');
    for (const source of this.options.sources) checkNeeds(catalogue, machine, source);
    this.checkLogs(machine);
    checkRestIsSame(before, machine);
    history.push(machine);
    this.checkPlaces();
    // An engine that serves both L1s has a place in each one's stack.
    const joinsL1s =
      named.some(isL1) && [before, machine].some((each) => dataSidesOf(each, catalogue).length > 0);
    const levels = CACHE_LEVELS.filter((level) => named.includes(level) || (joinsL1s && isL1(level)));
    this.standIn.restart(machine, levels);
    return { machine, levels };
  }

  /** A core keeps its logs of values and predictions from its first instruction, or not at all. */
  private checkLogs(machine: MachineConfig): void {
    const kept = CACHE_LEVELS.flatMap((level) => this.options.start[level].prefetcher).flatMap((pick) =>
      this.logsFor(pick),
    );
    for (const level of CACHE_LEVELS) {
      for (const pick of machine[level].prefetcher) {
        const missing = this.logsFor(pick).filter((log) => !kept.includes(log));
        if (missing.length === 0) continue;
        throw new InputError(
          `${pick.name} needs the cores to have logged their ${missing.join(' and ')} from the start; start ` +
            `the run with --set ${level}.prefetcher=${pick.name}, and change that to another at cycle 0`,
        );
      }
    }
  }

  private logsFor({ name, parameters }: PrefetcherChoice): string[] {
    const definition = this.catalogue.prefetcher(name);
    return [
      ...(needsOf(definition, parameters).includes('values') ? ['register values'] : []),
      ...(definition.watchesPredictions ? ['branch predictions'] : []),
    ];
  }

  /** Only the L1D's stack, which data sides lengthen, can outgrow the ledger within the limit on changes. */
  private checkPlaces(): void {
    const places = this.history.reduce(
      (sum, machine) => sum + machine.l1d.prefetcher.length + dataSidesOf(machine, this.catalogue).length,
      1,
    );
    if (places > Owner.Places)
      throw new InputError(`the L1D would have had more than ${Owner.Places - 1} prefetchers; stack fewer`);
  }
}

function isL1(level: CacheLevel): boolean {
  return level === 'l1i' || level === 'l1d';
}

function checkRestIsSame(before: MachineConfig, after: MachineConfig): void {
  const others = differences(before, after).filter(
    (setting) => !/^\w+\.(prefetcher|throttle)=/.test(setting),
  );
  if (others.length === 0) return;
  const flags = others.map((setting) => `--set ${setting}`).join(' ');
  throw new InputError(
    `it needs other hardware, which cannot change in mid-run; start the run with ${flags}`,
  );
}

/** `KEY=VALUE` for whatever `after` has otherwise than `before`. */
function differences(before: unknown, after: unknown, path: string[] = []): string[] {
  if (isDeepStrictEqual(before, after)) return [];
  if (typeof after !== 'object' || after === null || Array.isArray(after))
    return [`${path.join('.')}=${String(after)}`];
  return Object.entries(after).flatMap(([key, value]) =>
    differences((before as Record<string, unknown>)[key], value, [...path, key]),
  );
}
