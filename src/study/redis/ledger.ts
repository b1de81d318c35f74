import type { JobOutcome } from '../jobs/job.js';
import type { PortableJob } from './portable-job.js';
import type { Peer } from './protocol.js';

/** Audits in a row that must miss a job. After a restart, its worker needs this long to claim it again. */
const MISSES_TO_RECALL = 3;
/** A job that takes down every host that it reaches must not go round for ever. */
const MOST_LOSSES = 3;

type Plugins = Peer['plugins'];

export interface Task {
  key: string;
  job: PortableJob;
  plugins: Plugins;
  onProgress: (fraction: number) => void;
  resolve: (outcome: JobOutcome) => void;
}

export interface Sending {
  queue: string;
  id: string;
  /** The server's run. */
  run: string;
}

export type SentTask = Task & { sending: Sending; misses: number };

/** A submitter's unfinished jobs. This, and not Redis, is the record of what is left to do. */
export class Ledger {
  private readonly open = new Map<string, Task & { losses: number }>();
  /** Those that are in no queue, by the plug-ins that they need. */
  private readonly waiting = new Map<string, Map<string, Task>>();
  private readonly inQueues = new Map<string, SentTask>();
  private readonly counts = new Map<string, number>();

  get sent(): SentTask[] {
    return [...this.inQueues.values()];
  }

  /** Each set of plug-ins that a waiting job needs. */
  get waitingNeeds(): Plugins[] {
    return [...this.waiting.values()].flatMap(([first]) => (first ? [first[1].plugins] : []));
  }

  countIn(queue: string): number {
    return this.counts.get(queue) ?? 0;
  }

  add(task: Task): void {
    this.open.set(task.key, { ...task, losses: 0 });
    this.lineOf(task).set(task.key, task);
  }

  /** The oldest that suit, which the caller must mark as sent. */
  takeWaiting(most: number, suits: (plugins: Plugins) => boolean): Task[] {
    const taken: Task[] = [];
    for (const line of this.waiting.values()) {
      for (const task of line.values()) {
        if (taken.length >= most || !suits(task.plugins)) break;
        taken.push(task);
        line.delete(task.key);
      }
    }
    return taken;
  }

  markSent(key: string, sending: Sending): void {
    const task = this.open.get(key);
    if (task === undefined) return;
    this.inQueues.set(key, { ...task, sending, misses: 0 });
    this.counts.set(sending.queue, this.countIn(sending.queue) + 1);
  }

  /** The first outcome of a job counts, and any later one is ignored. */
  settle(key: string, outcome: JobOutcome): void {
    const task = this.open.get(key);
    if (task === undefined) return;
    this.open.delete(key);
    this.lineOf(task).delete(key);
    this.unsend(key);
    task.resolve(outcome);
  }

  fail(error: string, isConcerned: (task: Task) => boolean = () => true): void {
    for (const task of this.open.values()) if (isConcerned(task)) this.settle(task.key, { error });
  }

  /**
   * Takes one audit's findings. Jobs that have been missing for long enough wait again, and their sendings are
   * returned. `isOwnFault` tells a loss that counts against the job from one to a restart or an empty fleet.
   */
  recallMissing(missing: SentTask[], isOwnFault: (sending: Sending) => boolean): Sending[] {
    const missed = new Set(missing);
    const recalled: Sending[] = [];
    for (const sent of this.sent) {
      sent.misses = missed.has(sent) ? sent.misses + 1 : 0;
      const task = this.open.get(sent.key);
      if (sent.misses < MISSES_TO_RECALL || task === undefined) continue;
      recalled.push(sent.sending);
      this.unsend(task.key);
      if (isOwnFault(sent.sending) && ++task.losses === MOST_LOSSES)
        this.settle(task.key, {
          error: `it was sent ${MOST_LOSSES} times and never answered; see the workers' logs`,
        });
      else this.lineOf(task).set(task.key, task);
    }
    return recalled;
  }

  private unsend(key: string): void {
    const queue = this.inQueues.get(key)?.sending.queue;
    if (queue !== undefined) this.counts.set(queue, this.countIn(queue) - 1);
    this.inQueues.delete(key);
  }

  private lineOf({ plugins }: Task): Map<string, Task> {
    const name = plugins.map(({ hash }) => hash).join();
    const line = this.waiting.get(name) ?? new Map<string, Task>();
    this.waiting.set(name, line);
    return line;
  }
}
