import { sum } from '../../analysis/metrics/figures.js';
import { queueOf, versionOf, type Peer } from './protocol.js';
import { lackedBy } from './roster.js';

/** Workers that share a queue. */
export interface Crew {
  queue: string;
  example: Peer;
  slots: number;
}

/** The live workers at one moment, as one submitter sees them. */
export class Fleet {
  readonly crews: Crew[];
  /** The share that is done of each job that a worker holds, by its key. */
  readonly running: Map<string, number>;
  private readonly fitting: Peer[];

  constructor(
    private readonly self: Peer,
    private readonly workers: Peer[] = [],
  ) {
    this.fitting = workers.filter(({ model }) => model === self.model);
    const crews = new Map<string, Crew>();
    for (const worker of this.fitting) {
      const queue = queueOf(worker);
      crews.set(queue, { queue, example: worker, slots: (crews.get(queue)?.slots ?? 0) + worker.slots });
    }
    this.crews = [...crews.values()];
    this.running = new Map(this.fitting.flatMap(({ running }) => Object.entries(running)));
  }

  get summary(): string {
    const slots = sum(this.crews.map((crew) => crew.slots));
    return `${this.fitting.length} worker${this.fitting.length === 1 ? '' : 's'}, ${slots} at a time`;
  }

  /** One sentence for each other build, by that build. */
  get refusals(): Map<string, string> {
    const strangers = this.workers.filter(({ model }) => model !== this.self.model);
    const sentence = (worker: Peer): string =>
      `worker ${worker.name} refuses these jobs: it runs Fetchline ${versionOf(worker)}, and this is ` +
      `${versionOf(this.self)}; install the same build on both`;
    return new Map(strangers.map((worker) => [worker.model, sentence(worker)]));
  }

  crewsWith(plugins: Peer['plugins']): Crew[] {
    return this.crews.filter(({ example }) => lackedBy(example, plugins).length === 0);
  }

  /** Why nobody can run a job that needs these plug-ins; null if somebody can. */
  obstacleTo(plugins: Peer['plugins'], address: string): string | null {
    if (this.crewsWith(plugins).length > 0) return null;
    const command = ['fetchline worker --redis URL', ...plugins.map(({ file }) => `--plugin ${file}`)].join(
      ' ',
    );
    const lack =
      this.fitting.length > 0
        ? 'has the same code of the plug-ins that a job needs'
        : this.workers.length > 0
          ? 'runs this model version'
          : 'is connected';
    return `no worker at ${address} ${lack}; start \`${command}\``;
  }
}
