// The series of single runs. Cores are summed and the runs are capped, so that their number is bounded.
import { Counter, Gauge, type Registry } from 'prom-client';
import type { Run } from '../../../clients/typescript/index.js';
import type { HostedRun } from '../runs/hosted-run.js';
import type { Supervisor } from '../runs/supervisor.js';
import { type Reading, RunReader } from './run-reader.js';

const CACHE = String.raw`(?:core\d+\.(?=l1|l2)|(?=llc))(?<cache>l1i|l1d|l2|llc)`;
const MAX_LABEL_LENGTH = 100;

/** Each sums the statistics that match. A named group becomes a label. */
const SUMS = [
  ['cache_accesses', 'Demand accesses.', String.raw`${CACHE}\.accesses`],
  ['cache_misses', 'Demand misses; a merge is not one.', String.raw`${CACHE}\.misses`],
  ['prefetches_issued', 'Prefetches issued.', String.raw`${CACHE}\.prefetch\.issued`],
  [
    'prefetch_outcomes',
    'Issued prefetches whose fate is known.',
    String.raw`${CACHE}\.prefetch\.(?<outcome>timely|late|useless|dropped)`,
  ],
  ['branch_mispredicts', 'Mispredicted branches.', String.raw`core\d+\.branch\.mispredicts`],
  ['invalidations', 'Coherence invalidations.', String.raw`coherence\.invalidations`],
  ['dram_requests', 'Lines read from and written to memory.', String.raw`dram\.(?<kind>read|write)s`],
];

interface Measured {
  run: Run;
  reading: Reading | null;
}

type Labels = Record<string, string>;

export class RunMetrics {
  private readonly readers = new WeakMap<HostedRun, RunReader>();
  private measuring: Promise<Measured[]> | null = null;

  constructor(
    private readonly supervisor: Supervisor,
    private readonly registry: Registry,
  ) {
    this.gauge('info', 'Always 1, with what describes a run.', ['name', 'workload', 'parent'], (run) => {
      const workload = [...new Set(run.workloads)].join(',').slice(0, MAX_LABEL_LENGTH);
      return [[{ name: run.name, workload, parent: run.parentId }, 1]];
    });
    this.gauge(
      'progress_ratio',
      "The share that is done, where a run's length is known.",
      [],
      ({ progress }) => (progress?.fraction === undefined ? [] : [[{}, progress.fraction]]),
    );
    this.counter('cycles', 'Cycles since the very start.', [], ({ cycle }, run) =>
      run.functional ? [] : [[{}, cycle]],
    );
    this.counter('instructions', 'Instructions of all cores since the very start.', [], (reading) => [
      [{}, reading.instructions],
    ]);
    for (const [name, help, source] of SUMS) this.sum(name, help, source);
  }

  /** Running and paused runs beyond the cap. */
  get unmeasured(): number {
    return Math.max(0, this.candidates().length - this.supervisor.services.limits.measuredRuns);
  }

  /** Running ones first, and then the oldest, so that a run keeps its series. */
  private candidates(): HostedRun[] {
    const runs = this.supervisor.all();
    return ['RUNNING', 'PAUSED'].flatMap((state) => runs.filter(({ info }) => info.state === state));
  }

  /** All metrics of a scrape share one reading. */
  private measure(): Promise<Measured[]> {
    const readOne = async (run: HostedRun): Promise<Measured> => {
      const reader = this.readers.get(run) ?? new RunReader(run);
      this.readers.set(run, reader);
      return { reading: await reader.read(), run: run.info };
    };
    this.measuring ??= Promise.all(
      this.candidates().slice(0, this.supervisor.services.limits.measuredRuns).map(readOne),
    ).finally(() => (this.measuring = null));
    return this.measuring;
  }

  private sum(name: string, help: string, source: string): void {
    const pattern = new RegExp(`^${source}$`);
    const labelNames = [...source.matchAll(/\(\?<(\w+)>/g)].map(([, label]) => label);
    const known = new WeakMap<object, [Labels, number][]>();
    this.counter(name, help, labelNames, ({ statistics }) => {
      let parts = known.get(statistics);
      if (parts !== undefined) return parts;
      known.set(statistics, (parts = []));
      for (const statistic in statistics) {
        const match = pattern.exec(statistic);
        if (match !== null) parts.push([{ ...match.groups }, statistics[statistic]]);
      }
      return parts;
    });
  }

  private gauge(
    name: string,
    help: string,
    labelNames: string[],
    read: (run: Run) => [Labels, number][],
  ): void {
    const gauge: Gauge = new Gauge({
      name: `fetchline_run_${name}`,
      help,
      labelNames: ['run', ...labelNames],
      registers: [this.registry],
      collect: async () => {
        const measured = await this.measure();
        gauge.reset();
        for (const { run } of measured)
          for (const [labels, value] of read(run)) gauge.set({ run: run.id, ...labels }, value);
      },
    });
  }

  /** A rewind starts new series, by `epoch`, since a counter that fell would be taken to have begun at 0. */
  private counter(
    name: string,
    help: string,
    labelNames: string[],
    read: (reading: Reading, run: Run) => [Labels, number][],
  ): void {
    const counter: Counter = new Counter({
      name: `fetchline_run_${name}_total`,
      help,
      labelNames: ['run', 'epoch', ...labelNames],
      registers: [this.registry],
      collect: async () => {
        const measured = await this.measure();
        counter.reset();
        for (const { run, reading } of measured) {
          if (reading === null) continue;
          for (const [labels, value] of read(reading, run))
            counter.inc({ run: run.id, epoch: String(reading.epoch), ...labels }, value);
        }
      },
    });
  }
}
