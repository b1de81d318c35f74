import type { Core } from '../../core/core.js';
import type { Context } from '../../ports/context.js';
import type { RunRequest } from '../request.js';
import type { Progress } from '../result.js';
import { openTrace, type Tenant } from '../workloads/tenant.js';
import { RunOnWarmup } from './run-on-warmup.js';

const enum Phase {
  BeforeRegion,
  Warming,
  /** Waits, stopped, for the other workloads of a mix to be warm too. */
  Warm,
  Measuring,
  /** Goes on running, so that the others of a mix keep their competition. */
  Done,
}

interface Track {
  tenant: Tenant;
  cores: Core[];
  phase: Phase;
  /** For each core, the instruction count at which this phase ends. */
  targets: number[];
  /** For each core, the instructions that are still to be measured. */
  budgets: number[];
  reachedLimit: boolean;
}

type Values = Record<string, number>;

/** The part of a run that its figures cover. */
export interface MeasuredRegion {
  readonly hasBegun: boolean;
  readonly allEnded: boolean;
  readonly reachedLimit: boolean;
  /** The workloads that ended with part of the asked-for instructions unmeasured. */
  readonly endedEarly: Tenant[];
  readonly phase: Progress['phase'];
  /** Until measurement begins, the figures are those of all that has run since any fast-forward. */
  readonly cycles: number;
  /** A section is the first part of a name. */
  statistics(section?: string): Values;
  /** Moves on whatever has reached the end of its phase. Changes nothing unless the bus was interrupted. */
  review(): void;
}

/**
 * Decides which part of a run its figures cover: after warm-up, inside the region markers, and up to the
 * instruction limit. A threaded program reaches a count when its first core does. The cores stay stopped
 * until the first review.
 */
export class Measurement implements MeasuredRegion {
  private readonly tracks: Track[];
  private readonly warmup: number;
  private readonly instructions: number;
  private state: 'waiting' | 'before' | 'open' | 'closed' = 'waiting';
  private openedAt = 0;
  private readonly runOn: RunOnWarmup | null = null;
  private readonly skipped: number;
  /** The figures of cores whose workload is done, while others are still measured. */
  private frozen: Values = {};
  /** The sums over the regions that have closed. */
  private banked: Values = {};
  private bankedCycles = 0;

  constructor(
    private readonly context: Context,
    tenants: Tenant[],
    cores: Core[][],
    request: RunRequest,
  ) {
    this.warmup = request.warmup;
    this.instructions = request.instructions ?? Infinity;
    this.skipped = typeof request.fastForward === 'number' ? request.fastForward : 0;
    const isTraceMix = tenants.length > 1 && tenants.every(({ process }) => process === null);
    if (request.machine.mix.warmup === 'run-on' && isTraceMix && this.warmup > 0) {
      const traces = request.workloads.map((file) => openTrace(context, request, file));
      this.runOn = new RunOnWarmup(context, traces, request.machine, this.warmup);
    }
    this.tracks = tenants.map((tenant, index) => ({
      tenant,
      cores: cores[index],
      phase: Phase.BeforeRegion,
      targets: cores[index].map(() => Infinity),
      budgets: cores[index].map(() => this.instructions),
      reachedLimit: false,
    }));
  }

  get hasBegun(): boolean {
    return this.state === 'open' || this.state === 'closed';
  }

  get allEnded(): boolean {
    return this.tracks.every(hasEnded);
  }

  get reachedLimit(): boolean {
    return this.state === 'closed' && this.tracks.some((track) => track.reachedLimit);
  }

  get endedEarly(): Tenant[] {
    if (this.instructions === Infinity) return [];
    return this.tracks.filter((track) => hasEnded(track) && !track.reachedLimit).map(({ tenant }) => tenant);
  }

  get phase(): Progress['phase'] {
    return ({ waiting: 'fast-forward', before: 'warm-up', open: 'measuring', closed: 'finishing' } as const)[
      this.state
    ];
  }

  get cycles(): number {
    if (this.state === 'waiting') return 0;
    return this.bankedCycles + (this.state === 'closed' ? 0 : this.context.bus.now - this.openedAt);
  }

  statistics(section = ''): Values {
    const values = within(section, this.banked);
    if (this.state === 'closed') return values;
    const current = { ...this.context.statistics.read(section), ...within(section, this.frozen) };
    for (const [name, value] of Object.entries(current)) {
      values[name] = this.state === 'waiting' ? 0 : (values[name] ?? 0) + value;
    }
    return values;
  }

  /** Whether the instructions that the workload retires now are measured. */
  covers({ index }: Tenant): boolean {
    return this.tracks[index].phase === Phase.Measuring;
  }

  review(): void {
    const { tracks } = this;
    if (this.state === 'waiting') this.start();
    for (const track of tracks) this.reviewTrack(track);
    const isMeasured = (track: Track): boolean => track.phase !== Phase.Done;
    if (this.state === 'open') {
      if (!tracks.some(isMeasured)) this.close();
    } else if (tracks.some(isMeasured) && tracks.every(({ phase }) => phase >= Phase.Warm)) this.open();
  }

  release(): void {
    this.runOn?.close();
  }

  private start(): void {
    this.state = 'before';
    this.openedAt = this.context.bus.now;
    if (this.openedAt > 0) this.context.statistics.reset();
    for (const track of this.tracks) enter(track, Phase.BeforeRegion, Infinity);
    this.runOn?.start(this.skipped);
  }

  private reviewTrack(track: Track): void {
    const { tenant } = track;
    if (track.phase === Phase.BeforeRegion && tenant.inRegion) enter(track, Phase.Warming, this.warmup);
    const { runOn } = this;
    if (track.phase === Phase.Warming && runOn !== null && runOn.counts[tenant.index] > track.targets[0]) {
      track.cores[0].retireUpTo((track.targets[0] = runOn.counts[tenant.index]));
    }
    if (track.phase === Phase.Warming && hasReachedTarget(track) && (runOn?.isSettled ?? true)) {
      enter(track, tenant.inRegion ? Phase.Warm : Phase.BeforeRegion, tenant.inRegion ? 0 : Infinity);
    }
    if (track.phase === Phase.Measuring) {
      track.reachedLimit = hasReachedTarget(track);
      if (track.reachedLimit || !tenant.inRegion || hasEnded(track)) this.finishTrack(track);
    } else if (hasEnded(track)) track.phase = Phase.Done;
    else if (
      track.phase === Phase.Done &&
      this.tracks.length === 1 &&
      tenant.inRegion &&
      !track.reachedLimit
    ) {
      // A lone program's later regions add to its first.
      track.phase = Phase.Warm;
    }
  }

  private finishTrack(track: Track): void {
    if (this.instructions < Infinity) {
      track.budgets = track.cores.map((core, index) => track.targets[index] - core.retired);
    }
    enter(track, Phase.Done, Infinity);
    if (this.tracks.length > 1)
      Object.assign(this.frozen, this.context.statistics.read(`core${track.tenant.index}`));
  }

  private open(): void {
    this.context.hasWarmedUp = true;
    this.context.statistics.reset();
    this.state = 'open';
    this.openedAt = this.context.bus.now;
    for (const track of this.tracks)
      if (track.phase === Phase.Warm) enter(track, Phase.Measuring, track.budgets);
  }

  private close(): void {
    this.banked = this.statistics();
    this.bankedCycles = this.cycles;
    this.frozen = {};
    this.state = 'closed';
  }
}

function within(section: string, values: Values): Values {
  if (section === '') return { ...values };
  return Object.fromEntries(Object.entries(values).filter(([name]) => name.startsWith(`${section}.`)));
}

/** Starts a phase that lasts so many instructions of any one core. */
function enter(track: Track, phase: Phase, instructions: number | number[]): void {
  track.phase = phase;
  track.cores.forEach((core, index) => {
    track.targets[index] =
      core.retired + (typeof instructions === 'number' ? instructions : instructions[index]);
    core.retireUpTo(track.targets[index]);
  });
}

function hasReachedTarget({ cores, targets }: Track): boolean {
  return cores.some((core, index) => core.retired >= targets[index]);
}

function hasEnded({ cores }: Track): boolean {
  return cores.every((core) => core.finished);
}
