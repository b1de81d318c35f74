import { InvariantError } from '../kernel/errors.js';

/** A handled pair: the next state, and the actions in order. */
export interface Transition<State, Action> {
  readonly next: State;
  readonly actions: readonly Action[];
}

/** The event waits until the line's state changes. */
export const STALL = 'stall';

export type Rule<State, Action> = Transition<State, Action> | typeof STALL;

/** A pair that is left out is impossible: meeting it fails the run. */
export type Rules<State extends number, Event extends number, Action> = Record<
  State,
  Partial<Record<Event, Rule<State, Action>>>
>;

export function to<State, Action>(next: State, ...actions: Action[]): Transition<State, Action> {
  return { next, actions };
}

/** The run-time object of a numeric enum, which maps values back to names. */
type Names = Record<number, string>;

export interface Protocol<State extends number, Event extends number, Action extends number> {
  readonly name: string;
  readonly states: Names;
  readonly events: Names;
  readonly actions: Names;
  readonly rules: Rules<State, Event, Action>;
}

export interface Row<State, Event, Action> {
  state: State;
  event: Event;
  rule: Rule<State, Action>;
}

export function rowsOf<State extends number, Event extends number, Action extends number>(
  protocol: Protocol<State, Event, Action>,
): Row<State, Event, Action>[] {
  return Object.entries<Partial<Record<Event, Rule<State, Action>>>>(protocol.rules).flatMap(([state, row]) =>
    Object.entries(row).map(([event, rule]) => ({
      state: Number(state) as State,
      event: Number(event) as Event,
      rule: rule as Rule<State, Action>,
    })),
  );
}

const enum Layout {
  EventBits = 4,
  Cells = 256,
}

/** One controller's view of a protocol: flat look-up, and a record of the pairs that it has met. */
export class TransitionTable<State extends number, Event extends number, Action extends number> {
  readonly #protocol: Protocol<State, Event, Action>;
  readonly #cells = new Array<Rule<State, Action> | null>(Layout.Cells).fill(null);
  private readonly met = new Uint8Array(Layout.Cells);

  constructor(protocol: Protocol<State, Event, Action>) {
    this.#protocol = protocol;
    for (const { state, event, rule } of rowsOf(protocol))
      this.#cells[(state << Layout.EventBits) | event] = rule;
  }

  /** The transition to make, or null to stall. */
  lookUp(state: State, event: Event, line: number): Transition<State, Action> | null {
    const cell = (state << Layout.EventBits) | event;
    const rule = this.#cells[cell];
    if (rule === null) {
      const { name, states, events } = this.#protocol;
      throw new InvariantError(`the ${name} met ${events[event]} in state ${states[state]}, on line ${line}`);
    }
    this.met[cell] = 1;
    return typeof rule === 'string' ? null : rule;
  }

  hasMet(state: State, event: Event): boolean {
    return this.met[(state << Layout.EventBits) | event] === 1;
  }
}
