// The two ways in which a subscription gets samples. Neither holds a queue.
import type { Draft, Event, Run } from '../../../clients/typescript/index.js';
import type { HostedRun, RunChange } from '../runs/hosted-run.js';
import type { NameSelection } from './name-selection.js';
import { SharedEvent } from './shared-event.js';

const DEFAULT_INTERVAL_MS = 250;

export interface SampleFeed {
  wantsStatistics(): boolean;
  runChanged(change: RunChange): void;
  rewind(cycle: number): void;
  next(): Draft<Event> | SharedEvent | null;
}

interface Moment {
  progress: Run['progress'];
  statistics: Record<string, number>;
  hostSeconds: number;
}

/** By the statistics of a moment, and then by the key of a selection. */
const sharedSamples = new WeakMap<object, Map<string, SharedEvent>>();

/** Samples by host time. A slow client gets the latest, and is told how many it missed. */
export class LiveSamples implements SampleFeed {
  private due: Moment | null = null;
  private latest: Moment | null = null;
  private skipped = 0;
  private nextAt = 0;

  constructor(
    private readonly run: HostedRun,
    private readonly selection: NameSelection,
    private readonly intervalMs: number,
  ) {
    this.take();
  }

  wantsStatistics(): boolean {
    return !this.selection.isEmpty && performance.now() >= this.nextAt;
  }

  runChanged(change: RunChange): void {
    const stands = this.run.info.state !== 'RUNNING' && (change === 'state' || change === 'statistics');
    if (stands || (change === 'slice' && performance.now() >= this.nextAt)) this.take();
  }

  rewind(): void {
    this.due = this.latest = null;
    this.take();
  }

  next(): Draft<Event> | SharedEvent | null {
    const { due, skipped, selection } = this;
    if (due === null) return null;
    this.due = null;
    this.skipped = 0;
    const event = (): Draft<Event> => ({
      sample: { ...due, statistics: selection.pick(due.statistics), skipped },
    });
    if (skipped > 0 || selection.isEmpty) return event();
    const bySelection = sharedSamples.get(due.statistics) ?? new Map<string, SharedEvent>();
    const shared = bySelection.get(selection.key) ?? new SharedEvent(event());
    sharedSamples.set(due.statistics, bySelection.set(selection.key, shared));
    return shared;
  }

  private take(): void {
    const { run, selection, latest } = this;
    const statistics = selection.isEmpty ? {} : run.statistics();
    if (statistics === null) return;
    const { progress } = run.info;
    const isRepeat = latest?.progress === progress && (selection.isEmpty || latest.statistics === statistics);
    if (isRepeat && run.info.state !== 'PAUSED') return;
    if (this.due !== null && this.due.progress?.cycle !== progress?.cycle) this.skipped++;
    this.due = this.latest = { progress, statistics, hostSeconds: run.record.hostSeconds };
    // On a grid, so that all clients with one interval are served by one reading. Each run has its own,
    // or the clients of all would be served in one burst.
    const interval = this.intervalMs || DEFAULT_INTERVAL_MS;
    const shift = run.info.createdAtMs % interval;
    this.nextAt = (Math.floor((performance.now() - shift) / interval) + 1) * interval + shift;
  }
}

/** Every recorded sample, read from disk at the client's own pace. */
export class RecordedSamples implements SampleFeed {
  private index: number | null = null;
  private toldOfGap = false;
  private readonly log: HostedRun['samples'];

  constructor(
    run: HostedRun,
    private readonly selection: NameSelection,
    private afterCycle: number,
  ) {
    this.log = run.samples;
  }

  wantsStatistics(): boolean {
    return false;
  }

  runChanged(): void {}

  rewind(cycle: number): void {
    this.afterCycle = Math.min(this.afterCycle, cycle);
    this.index = null;
    this.toldOfGap = false;
  }

  next(): Draft<Event> | null {
    const { log, selection } = this;
    for (this.index ??= log.firstAfter(this.afterCycle); this.index < log.count;) {
      const { progress, hostSeconds, values } = log.read(this.index++);
      if (progress.cycle <= this.afterCycle) continue;
      this.afterCycle = progress.cycle;
      const statistics: Record<string, number> = {};
      const { names } = log;
      values.forEach((value, column) => {
        if (!Number.isNaN(value) && selection.has(names[column])) statistics[names[column]] = value;
      });
      return { sample: { progress, hostSeconds, statistics } };
    }
    if (!log.isFull || this.toldOfGap) return null;
    this.toldOfGap = true;
    return {
      gap: {
        reason: `the run has filled its store of samples, and records none after cycle ${log.lastCycle}`,
      },
    };
  }
}
