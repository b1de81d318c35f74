import { isDeepStrictEqual } from 'node:util';
import type { TreeLayout } from '../../interconnect/tree/layout.js';
import { InputError } from '../../kernel/errors.js';
import { Random } from '../../kernel/random.js';
import type { MachineConfig } from '../../machine/schema.js';
import { treeLayoutOf } from '../../machine/tree/tree-system.js';
import { bluetreeSpace } from './design/bluetree-space.js';
import { budgetSpace, prioritySpace } from './design/priority-space.js';
import { slotSpace } from './design/slot-space.js';
import { missOf, type Design, type DesignSpace, type Problem } from './design/space.js';
import { checkBudget, machineBounds, oneForEach, requestersOf } from './machine-bounds.js';
import type { BoundsOptions, MachineBounds } from './machine-bounds.js';

export interface DeadlineOptions extends BoundsOptions {
  /** In cycles, for each core or bank, or one for all. Null stands for none. */
  deadlines: readonly (number | null)[];
  /** The most designs to try. */
  budget?: number;
  seed?: number;
}

export interface DeadlineSearch {
  met: boolean;
  /** For each of `clients`. */
  deadlines: (number | null)[];
  /** The clients whose bound is above their deadline. */
  missed: number[];
  /** `KEY=VALUE`, to follow the machine's own settings: the design that meets all deadlines, or else the closest. */
  settings: string[];
  seed: number;
  budget: number;
  designs: number;
}

/** Annealing starts afresh after so many designs. */
const ROUND = 1000;
const HEAT = 0.15;

/** Looks for a placement and arbiter settings under which no bound is above its deadline. The bounds are theirs. */
export function searchDeadlines(
  machine: MachineConfig,
  options: DeadlineOptions,
): MachineBounds & { deadlineSearch: DeadlineSearch } {
  const given = machineBounds(machine, options);
  const problem = problemOf(machine, options);
  const { layout, deadlines } = problem;
  refuseUnbounded(layout, given);
  // A design takes the longer to judge, the more leaves it has.
  const { seed = 1, budget = Math.min(20_000, Math.floor(400_000 / layout.leaves)) } = options;
  checkBudget(budget);
  const latencies = given.clients.map(({ latency }) => latency);
  const { design, designs } = anneal(spaceOf(problem), missOf(latencies, deadlines), budget, seed);

  const changes = Object.entries(design).filter(
    ([key, value]) => !isDeepStrictEqual(value, layout.settings[key as keyof Design]),
  );
  const bounds = machineBounds({ ...machine, interconnect: { ...machine.interconnect, ...design } }, options);
  const missed = bounds.clients.filter(({ client, latency }) => (latency ?? Infinity) > deadlines[client]);
  return {
    ...bounds,
    deadlineSearch: {
      met: missed.length === 0,
      deadlines: deadlines.map((deadline) => (deadline === Infinity ? null : deadline)),
      missed: missed.map(({ client }) => client),
      settings: changes.map(([key, value]) => `interconnect.${key}=${String(value)}`),
      seed,
      budget,
      designs,
    },
  };
}

function problemOf(machine: MachineConfig, options: DeadlineOptions): Problem {
  const layout = treeLayoutOf(machine);
  const clients = requestersOf(machine, layout, options.outstanding);
  const listed = oneForEach('--deadlines', options.deadlines, layout.placement.length);
  if (listed.some((deadline) => deadline !== null && !(Number.isInteger(deadline) && deadline > 0)))
    throw new InputError('--deadlines takes whole numbers of cycles from 1 up, or none');
  // A client that makes no request misses no deadline.
  const deadlines = clients.map(({ limit }, client) => (limit === 0 ? null : listed[client]) ?? Infinity);
  if (deadlines.every((deadline) => deadline === Infinity))
    throw new InputError('--deadlines gives no client that makes requests a deadline; give one a number');
  return { layout, clients, deadlines, analysis: options.analysis ?? 'machine' };
}

/** Another schedule can give a client a bound, but no design gives back what a prefetcher or the routers take. */
function refuseUnbounded({ prefetching, schedule }: TreeLayout, { clients }: MachineBounds): void {
  if (prefetching?.isBounded === false)
    throw new InputError(
      `no client has a bound under ${prefetching.name}, so no settings can meet --deadlines; ` +
        'set interconnect.prefetcher to safe-prefetch or none',
    );
  if (schedule === null && clients.every(({ latency, outstanding }) => latency === null || outstanding === 0))
    throw new InputError(
      'no client has a bound, as its responses can starve, so no settings can meet --deadlines; ' +
        'set interconnect.responseArbiter=round-robin',
    );
}

function spaceOf(problem: Problem): DesignSpace {
  const policy = problem.layout.schedule?.policy;
  if (policy === undefined) return bluetreeSpace(problem);
  if (policy === 'tdm') return slotSpace(problem);
  return policy === 'static-priority' ? prioritySpace(problem) : budgetSpace(problem);
}

/** The machine as it is, which misses by `miss`, counts as the first design. */
function anneal(
  space: DesignSpace,
  miss: number,
  budget: number,
  seed: number,
): { design: Design; designs: number } {
  const random = new Random(seed, 'deadlines');
  let best: ReturnType<DesignSpace['judge']> = { design: {}, miss };
  let designs = 1;
  const goesOn = (): boolean => best.miss > 0 && designs < budget;
  const judge = (design: Design): typeof best => {
    const judged = space.judge(design);
    designs++;
    if (judged.miss < best.miss) best = judged;
    return judged;
  };

  let start: typeof best | null = null;
  for (const design of space.starts()) {
    if (!goesOn()) break;
    const judged = judge(design);
    if (start === null || judged.miss < start.miss) start = judged;
  }
  for (let round = 0; start !== null && space.vary !== null && goesOn(); round++) {
    // Every other round goes back to the start, to leave a valley that holds no answer.
    let current: typeof best = round % 2 === 1 && best.miss < miss ? best : start;
    for (let step = 0; step < ROUND && goesOn(); step++) {
      const next = judge(space.vary(current.design, random));
      const heat = HEAT * (1 - step / ROUND) ** 3;
      if (next.miss <= current.miss - heat * Math.log(1 - random.fraction())) current = next;
    }
  }
  return { design: best.design, designs };
}
