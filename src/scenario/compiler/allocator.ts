// Priority-based register allocation, after Chow and Hennessy (1990), without splitting live ranges.
import { Reg } from './conventions.js';
import { findLiveness, type Block, type Instruction } from './flow-graph.js';

/** Where a virtual register lives: in a real one, in a stack slot, or as a constant made at each use. */
export type Home =
  | { kind: 'register'; register: number }
  | { kind: 'slot'; slot: number }
  | { kind: 'constant'; instruction: Instruction };

export interface Allocation {
  /** By virtual register. */
  homes: Home[];
  slots: number;
  /** A bit for each register that the routine or its callees may change. */
  overwrites: number;
}

/** Instruction i reads at position 2i and writes at 2i + 1. */
interface Lifetime {
  register: number;
  /** First and last positions. */
  ranges: [number, number][];
  /** An estimate of how often it is read or written. */
  weight: number;
  setters: Instruction[];
  /** The registers that it is copied to or from. */
  partners: number[];
}

const LOOP_WEIGHT = 8;
const DEEPEST_WEIGHED_LOOP = 8;
/** Outweighs any loop: a stack access between an LR and its SC may lose the reservation. */
const RESERVATION_WEIGHT = LOOP_WEIGHT ** (DEEPEST_WEIGHED_LOOP + 4);
/** Spilling a value that lives for this few positions would free next to nothing. */
const BRIEF = 4;

/** `available` is in order of preference, and `overwrittenBy` gives a callee's `overwrites`. */
export function allocate(
  blocks: readonly Block[],
  available: readonly number[],
  overwrittenBy: (routine: number) => number,
): Allocation {
  const { liveAfter, untracked } = findLiveness(blocks);
  const { lifetimes, busy } = measure(blocks, liveAfter, overwrittenBy);
  const occupy = ({ ranges }: Lifetime, register: number): void => {
    for (const [first, last] of ranges) for (let at = first; at <= last; at++) busy[at] |= 1 << register;
  };
  const all = available.reduce((mask, register) => mask | (1 << register), 0);
  const freeThroughout = ({ ranges }: Lifetime): number => {
    let free = all;
    for (const [first, last] of ranges)
      for (let at = first; at <= last && free !== 0; at++) free &= ~busy[at];
    return free;
  };

  const homes: Home[] = [];
  const virtual = lifetimes.filter(({ register }) => register >= Reg.FirstVirtual);
  lifetimes.slice(0, Reg.FirstVirtual).forEach((lifetime, register) => {
    homes[register] = { kind: 'register', register };
    occupy(lifetime, register);
  });
  let slots = 0;
  virtual.sort((a, b) => Number(isBrief(b)) - Number(isBrief(a)) || priority(b) - priority(a));
  for (const lifetime of virtual) {
    const free = untracked.has(lifetime.register) ? 0 : freeThroughout(lifetime);
    const shared = lifetime.partners.flatMap((partner) => {
      const home = homes.at(partner);
      return home?.kind === 'register' ? home.register : [];
    });
    const register = [...shared, ...available].find((candidate) => free & (1 << candidate));
    if (register !== undefined) {
      occupy(lifetime, register);
      homes[lifetime.register] = { kind: 'register', register };
    } else if (isConstant(lifetime)) {
      homes[lifetime.register] = { kind: 'constant', instruction: lifetime.setters[0] };
    } else {
      homes[lifetime.register] = { kind: 'slot', slot: slots++ };
    }
  }
  return { homes, slots, overwrites: busy.reduce((mask, registers) => mask | registers, 0) };
}

function isBrief({ ranges, partners }: Lifetime): boolean {
  return (
    partners.length === 0 && ranges.every(([first, last]) => last - first < BRIEF) && ranges.length === 1
  );
}

function isConstant({ setters }: Lifetime): boolean {
  return setters.length === 1 && setters[0].role === 'constant';
}

/** A constant costs less to lose its register, as it needs no memory. */
function priority(lifetime: Lifetime): number {
  return isConstant(lifetime) ? lifetime.weight / 2 : lifetime.weight;
}

/** `busy` has, for each position, a bit for each register that a call overwrites there. */
function measure(
  blocks: readonly Block[],
  liveAfter: readonly number[][],
  overwrittenBy: (routine: number) => number,
): { lifetimes: Lifetime[]; busy: Int32Array } {
  const lifetimes: Lifetime[] = [];
  const lifetimeOf = (register: number): Lifetime =>
    (lifetimes[register] ??= { register, ranges: [], weight: 0, setters: [], partners: [] });
  const busy = new Int32Array(2 * blocks.reduce((sum, { body }) => sum + body.length + 1, 0));
  const reserved = underReservation(blocks);
  let start = 0;
  liveAfter.forEach((live, index) => {
    const { body, exit, depth } = blocks[index];
    const frequency = exit.kind === 'fail' ? 0 : LOOP_WEIGHT ** Math.min(depth, DEEPEST_WEIGHED_LOOP);
    const weightAt = (position: number): number => (reserved[position >> 1] ? RESERVATION_WEIGHT : frequency);
    let at = start + 2 * body.length;
    const lastUses = new Map(live.map((register) => [register, at + 1]));
    const read = (sources: readonly number[], position: number): void => {
      for (const source of sources) {
        lifetimeOf(source).weight += weightAt(position);
        if (!lastUses.has(source)) lastUses.set(source, position);
      }
    };
    read(exit.sources, at);
    for (const instruction of body.toReversed()) {
      const { target, sources, role, callee, writesEarly } = instruction;
      at -= 2;
      const lifetime = lifetimeOf(target);
      lifetime.ranges.push([writesEarly ? at : at + 1, lastUses.get(target) ?? at + 1]);
      lifetime.weight += weightAt(at);
      lifetime.setters.push(instruction);
      lastUses.delete(target);
      read(sources, at);
      if (callee !== undefined) busy[at + 1] |= overwrittenBy(callee);
      if (role !== 'move') continue;
      lifetime.partners.push(sources[0]);
      lifetimeOf(sources[0]).partners.push(target);
    }
    for (const [register, last] of lastUses) {
      const { ranges } = lifetimeOf(register);
      const previous = ranges.at(-1);
      if (previous?.[1] === start - 1) previous[1] = last;
      else ranges.push([start, last]);
    }
    start += 2 * body.length + 2;
  });
  return { lifetimes, busy };
}

/** For each instruction and exit, whether it lies from a load-reserved to the next store-conditional. */
function underReservation(blocks: readonly Block[]): Uint8Array {
  const roles = blocks.flatMap(({ body }) => [...body.map(({ role }) => role), undefined]);
  const reserved = new Uint8Array(roles.length);
  let from = roles.length;
  roles.forEach((role, index) => {
    if (role === 'loadReserved') from = index;
    if (role !== 'storeConditional') return;
    reserved.fill(1, from, index + 1);
    from = roles.length;
  });
  return reserved;
}
