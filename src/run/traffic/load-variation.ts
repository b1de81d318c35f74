import type { Random } from '../../kernel/random.js';
import type { MachineConfig } from '../../machine/schema.js';
import { LOAD_LIMITS, type ClientLoad } from '../../workload/traffic/client-load.js';

const MAX_INTERVALS = 6;

/** Makes small random changes to a load. The limits on outstanding requests stay, and with them the bounds. */
export class LoadVariation {
  /** The longest pause worth making. */
  private readonly horizon: number;
  private readonly changes: ((load: ClientLoad, isTarget: boolean) => Partial<ClientLoad>)[] = [
    () => ({ start: this.pause() - 1 }),
    ({ start }) => ({ start: this.shifted(start, 0) }),
    () => ({ interval: [this.random.below(2) === 0 ? 1 : this.pause()] }),
    (load) => ({ interval: [...intervalsOf(load).slice(1 - MAX_INTERVALS), this.pause()] }),
    (load) => ({ interval: intervalsOf(load).map((interval) => this.shifted(interval, 1)) }),
    // A rival that falls silent can leave an arbiter's counters, or its own credit, in a worse state.
    ({ requests }, isTarget) =>
      isTarget ? { start: this.pause() } : { requests: requests === 0 ? null : 0 },
  ];

  constructor(
    { interconnect: { memories }, memory }: MachineConfig,
    private readonly target: number,
    bound: number,
    private readonly random: Random,
  ) {
    this.horizon = Math.min(2 * bound, LOAD_LIMITS.cycles);
    if (memories > 1) this.changes.push(() => ({ memories: this.choiceOf(memories) }));
    // Only a DRAM minds what a request is, and where it goes.
    if (memory.kind !== 'fixed')
      this.changes.push(() => ({
        writes: random.below(3) / 2,
        stride: random.below(4) === 0 ? 0 : 2 ** random.below(Math.log2(LOAD_LIMITS.stride)),
      }));
  }

  /** Changes the target, one other client or all others alike; and often more than once. */
  near(load: readonly ClientLoad[]): ClientLoad[] {
    const { random, target, changes } = this;
    const scope = random.below(4);
    const picked = scope === 0 ? target : random.below(load.length);
    const change = changes[random.below(changes.length)](load[picked], picked === target);
    const next = load.map((each, client) =>
      client === picked || (scope === 1 && client !== target) ? { ...each, ...change } : each,
    );
    return random.below(2) === 0 ? this.near(next) : next;
  }

  /** Every order of magnitude is as likely. */
  private pause(): number {
    return Math.floor(this.horizon ** this.random.fraction());
  }

  private shifted(cycles: number, least: number): number {
    return Math.max(least, Math.min(this.horizon, cycles + this.random.below(7) - 3));
  }

  private choiceOf(memories: number): ClientLoad['memories'] {
    const { random } = this;
    if (random.below(4) === 0) return 'rotate';
    const used = [random.below(memories), random.below(memories)];
    return Array.from({ length: memories }, (_, memory) => Number(used.includes(memory)));
  }
}

function intervalsOf({ interval }: ClientLoad): number[] {
  return Array.isArray(interval) ? interval : [interval.from];
}
