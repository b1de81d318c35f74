import { statfsSync } from 'node:fs';
import { Counter, Gauge, Registry } from 'prom-client';
import type { RunState } from '../../../clients/typescript/index.js';
import { RunMetrics } from './run-metrics.js';
import { release } from '../release.js';
import type { Supervisor } from '../runs/supervisor.js';

const STATES: readonly RunState[] = ['QUEUED', 'RUNNING', 'PAUSED', 'FINISHED', 'ABORTED'];

/** What `/metrics` serves. Listed in docs/monitoring.md. */
export class Metrics {
  readonly registry = new Registry();

  readonly requests = new Counter({
    name: 'fetchline_requests_total',
    help: 'Protocol requests answered.',
    labelNames: ['kind', 'outcome'],
    registers: [this.registry],
  });

  readonly skippedSamples = new Counter({
    name: 'fetchline_skipped_samples_total',
    help: 'Samples left out because a client was slow.',
    registers: [this.registry],
  });

  constructor(supervisor: Supervisor, countClients: () => number) {
    const { activity, limits, uploads } = supervisor.services;
    const registers = [this.registry];
    const ofRuns = new RunMetrics(supervisor, this.registry);
    new Gauge({
      name: 'fetchline_build_info',
      help: 'Always 1, with the release.',
      labelNames: ['version'],
      registers,
    }).set({ version: release() }, 1);
    const runs: Gauge<'state'> = new Gauge({
      name: 'fetchline_runs',
      help: 'Runs in each state.',
      labelNames: ['state'],
      registers,
      collect() {
        const all = supervisor.list();
        for (const state of STATES)
          runs.set({ state: state.toLowerCase() }, all.filter((run) => run.state === state).length);
      },
    });
    this.gauge(
      'fetchline_unmeasured_runs',
      'Live runs beyond those with series of their own.',
      () => ofRuns.unmeasured,
    );
    this.gauge(
      'fetchline_concurrency',
      'Runs that may simulate at full speed at once.',
      () => limits.concurrency,
    );
    this.gauge('fetchline_clients', 'Open WebSocket connections.', countClients);
    this.gauge('fetchline_data_free_bytes', 'Room on the disk of the data folder.', () =>
      freeBytes(uploads.folder),
    );
    this.counter('fetchline_simulated_cycles_total', 'Cycles simulated.', () => activity.cycles);
    this.counter(
      'fetchline_simulated_instructions_total',
      'Instructions simulated.',
      () => activity.instructions,
    );
    this.counter(
      'fetchline_simulation_seconds_total',
      'Host time spent simulating.',
      () => activity.simulationSeconds,
    );
    this.counter('fetchline_checkpoints_total', 'Checkpoints taken.', () => activity.checkpoints);
    this.counter(
      'fetchline_recoveries_total',
      'Runs taken up again after their process was killed.',
      () => activity.crashes,
    );
    this.gauge('process_resident_memory_bytes', 'Resident memory of the daemon.', process.memoryUsage.rss);
    this.gauge(
      'process_start_time_seconds',
      'When the daemon started, since 1970.',
      () => performance.timeOrigin / 1000,
    );
    this.counter('process_cpu_seconds_total', 'CPU time of the daemon, without its runs.', () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1e6;
    });
  }

  private gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name,
      help,
      registers: [this.registry],
      collect: () => gauge.set(read()),
    });
  }

  private counter(name: string, help: string, read: () => number): void {
    const collect = (): void => {
      counter.reset();
      counter.inc(read());
    };
    const counter: Counter = new Counter({ name, help, registers: [this.registry], collect });
  }
}

function freeBytes(folder: string): number {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize;
  } catch {
    // A folder that has gone is no reason to lose the other metrics.
    return NaN;
  }
}
