import { Counter, Gauge, Registry } from 'prom-client';
import type { Run, RunState } from '../../clients/typescript/index.js';
import type { Supervisor } from './runs/supervisor.js';

const STATES: readonly RunState[] = ['QUEUED', 'RUNNING', 'PAUSED', 'FINISHED', 'ABORTED'];

/** What `/metrics` serves. No label holds a run's id or name, so their number is bounded. */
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
    const { activity } = supervisor.services;
    const overRuns = (value: (run: Run) => number): number =>
      supervisor.list().reduce((sum, run) => sum + value(run), 0);
    this.gauge('fetchline_clients', 'Open WebSocket connections.', countClients);
    this.gauge('process_resident_memory_bytes', 'Resident memory of the daemon.', process.memoryUsage.rss);
    this.counter('fetchline_simulated_cycles_total', 'Cycles simulated.', () => activity.cycles);
    this.counter(
      'fetchline_simulated_instructions_total',
      'Instructions simulated.',
      () => activity.instructions,
    );
    const runs: Gauge<'state'> = new Gauge({
      name: 'fetchline_runs',
      help: 'Runs in each state.',
      labelNames: ['state'],
      registers: [this.registry],
      collect() {
        for (const state of STATES) {
          const matching = overRuns((run) => Number(run.state === state));
          runs.set({ state: state.toLowerCase() }, matching);
        }
      },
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
