import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { errorMessage } from '../../kernel/errors.js';
import type { PluginSource } from '../../run/plugins/source.js';
import type { Job, JobOutcome, JobRunner } from '../jobs/job.js';
import type { JobKeys } from '../jobs/job-keys.js';
import { serverRun } from './connection.js';
import { Fleet, type Crew } from './fleet.js';
import { Heartbeat } from './heartbeat.js';
import { InputSource } from './input-source.js';
import { Ledger, type Task } from './ledger.js';
import { toPortable, type Ticket } from './portable-job.js';
import {
  decodeLetter,
  HEARTBEAT_MS,
  inboxKey,
  PREFIX,
  SILENCE_MS,
  type Build,
  type Peer,
} from './protocol.js';
import { Roster, thisProcess } from './roster.js';

/** Jobs in a queue beyond two for each slot. The rest wait here, where they cost Redis nothing. */
const SPARE_JOBS = 8;
const LETTERS_AT_ONCE = 256;
const FAREWELL_MS = 1000;
const KEPT_EVENTS = 100;

export interface RunnerSetup {
  /** Redis's, without credentials. */
  address: string;
  build: Build;
  plugins: PluginSource[];
  keys: JobKeys;
  /** How long jobs wait while nothing can run them. */
  waitSeconds: number;
  notice(text: string): void;
}

/** Runs jobs on the workers at a Redis server. */
export class RedisRunner implements JobRunner {
  private readonly self: Peer;
  private readonly ledger = new Ledger();
  private readonly inputs: InputSource;
  private readonly inbox: Redis;
  private readonly queues = new Map<string, Queue<Ticket>>();
  private readonly heartbeat = new Heartbeat(
    () => this.beat(),
    (error) => this.complain(error),
  );
  private readonly watchdog = setInterval(() => this.watch(), HEARTBEAT_MS / 4);
  private readonly said = new Set<string>();
  private fleet: Fleet;
  /** Null until this submitter is announced to the server that now runs. */
  private serverRun: string | null = null;
  private trouble: { text: string; since: number } | null = null;
  private lastError: string | null = null;
  private silentWatches = 0;
  private isSendDue = false;
  private isClosed = false;

  constructor(
    private readonly redis: Redis,
    private readonly setup: RunnerSetup,
  ) {
    this.self = thisProcess(setup.build, setup.plugins);
    this.fleet = new Fleet(this.self);
    this.inputs = new InputSource(redis, (path) => setup.keys.contentOf(path));
    this.inbox = redis.duplicate().on('error', () => undefined);
    redis.on('close', () => (this.serverRun = null)).on('ready', () => this.heartbeat.beat());
    this.heartbeat.beat();
    void this.readInbox();
  }

  get status(): string {
    return this.trouble === null ? this.fleet.summary : 'waiting';
  }

  run(job: Job, onProgress: (fraction: number) => void, key: string): Promise<JobOutcome> {
    const portable = toPortable(job, (path) => this.inputs.offer(path));
    const plugins = this.self.plugins.filter(({ hash }) => portable.plugins.includes(hash));
    this.sendSoon();
    return new Promise((resolve) => this.ledger.add({ key, job: portable, plugins, onProgress, resolve }));
  }

  /** Workers drop the jobs of a submitter that has gone. Unfinished jobs never settle. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.heartbeat.stop();
    clearInterval(this.watchdog);
    this.inbox.disconnect();
    const farewell = Promise.allSettled([
      new Roster(this.redis, 'submitters').withdraw(this.self),
      this.redis.unlink(inboxKey(this.self.id)),
      this.inputs.clear(),
      ...this.ledger.sent.map(({ sending }) => this.queueNamed(sending.queue).remove(sending.id)),
    ]);
    await Promise.race([farewell, sleep(FAREWELL_MS, null, { ref: false })]);
    this.redis.disconnect();
  }

  private async beat(): Promise<void> {
    const [run, , workers] = await Promise.all([
      serverRun(this.redis),
      new Roster(this.redis, 'submitters').announce(this.self),
      new Roster(this.redis, 'workers').list(),
    ]);
    this.serverRun = run;
    this.fleet = new Fleet(this.self, workers);
    for (const [model, refusal] of this.fleet.refusals) this.sayOnce(refusal, model);
    await this.audit(run);
    this.silentWatches = 0;
    this.sendSoon();
  }

  /** Finds the jobs that are neither in a queue, nor with a worker, nor answered. */
  private async audit(run: string): Promise<void> {
    const unclaimed = this.ledger.sent.filter(({ key, onProgress }) => {
      const fraction = this.fleet.running.get(key);
      if (fraction !== undefined) onProgress(fraction);
      return fraction === undefined;
    });
    const served = new Set(this.fleet.crews.map(({ queue }) => queue));
    const [unread, ...isQueued] = await Promise.all([
      this.redis.llen(inboxKey(this.self.id)),
      ...unclaimed.map(({ sending }) =>
        sending.run === run ? this.redis.exists(this.queueNamed(sending.queue).toKey(sending.id)) : 0,
      ),
    ]);
    if (unread > 0) return;
    const missing = unclaimed.filter(({ sending }, index) => !isQueued[index] || !served.has(sending.queue));
    const recalled = this.ledger.recallMissing(
      missing,
      (sending) => sending.run === run && served.has(sending.queue),
    );
    await Promise.all(recalled.map(({ queue, id }) => this.queueNamed(queue).remove(id)));
  }

  private sendSoon(): void {
    if (this.isSendDue) return;
    this.isSendDue = true;
    setImmediate(() => {
      this.isSendDue = false;
      const run = this.serverRun;
      if (run !== null && !this.isClosed) for (const crew of this.fleet.crews) this.send(crew, run);
    });
  }

  private send(crew: Crew, run: string): void {
    const { id: submitter, model } = this.self;
    const room = 2 * crew.slots + SPARE_JOBS - this.ledger.countIn(crew.queue);
    const tasks = this.ledger.takeWaiting(room, (plugins) => this.fleet.crewsWith(plugins).includes(crew));
    const entryOf = ({ key, job }: Task): { name: string; data: Ticket; opts: object } => {
      const id = `${submitter}-${run}-${key.slice(0, 24)}`;
      this.ledger.markSent(key, { queue: crew.queue, id, run });
      const opts = { jobId: id, removeOnComplete: true, removeOnFail: true };
      return { name: 'simulate', data: { key, submitter, run, model, job }, opts };
    };
    if (tasks.length === 0) return;
    this.queueNamed(crew.queue)
      .addBulk(tasks.map(entryOf))
      .catch((error: unknown) => this.complain(error));
  }

  private queueNamed(name: string): Queue<Ticket> {
    const options = { connection: this.redis, prefix: PREFIX, streams: { events: { maxLen: KEPT_EVENTS } } };
    const queue = this.queues.get(name) ?? new Queue<Ticket>(name, options).on('error', () => undefined);
    this.queues.set(name, queue);
    return queue;
  }

  private async readInbox(): Promise<void> {
    const key = inboxKey(this.self.id);
    while (!this.isClosed) {
      try {
        const [first, rest] = await Promise.all([
          this.inbox.blpopBuffer(key, SILENCE_MS / 1000),
          this.inbox.lpopBuffer(key, LETTERS_AT_ONCE),
        ]);
        for (const letter of [...(first ? [first[1]] : []), ...(rest ?? [])].map(decodeLetter)) {
          if ('outcome' in letter) this.ledger.settle(letter.key, letter.outcome);
          else
            this.inputs.serve(letter.hash, letter.chunk).catch((error) => this.failInput(letter.hash, error));
        }
        this.sendSoon();
      } catch (error) {
        this.complain(error);
        await sleep(HEARTBEAT_MS, null, { ref: false });
      }
    }
  }

  private failInput(hash: string, error: unknown): void {
    const needsIt = ({ job: { workloads, files, standardInput } }: Task): boolean =>
      standardInput?.hash === hash || [...workloads, ...files].some(({ content }) => content.hash === hash);
    this.ledger.fail(`an input could not be sent: ${errorMessage(error)}`, needsIt);
  }

  /** Says why nothing moves, and gives up in the end. It asks Redis nothing, so it cannot hang. */
  private watch(): void {
    const { waitSeconds, notice } = this.setup;
    // Counted rather than timed, since planning a large sweep holds up this process and not Redis.
    this.silentWatches++;
    const text = this.obstacle();
    if (text !== null && text !== this.trouble?.text) notice(`${text} (waiting up to ${waitSeconds} s)`);
    if (text === null && this.trouble !== null) notice(`going on with ${this.fleet.summary}`);
    const since = this.ledger.sent.length > 0 && this.isInTouch ? null : this.trouble?.since;
    this.trouble = text === null ? null : { text, since: since ?? performance.now() };
    if (this.trouble !== null && performance.now() - this.trouble.since >= 1000 * waitSeconds)
      this.ledger.fail(`${text} (gave up after ${waitSeconds} s; see --wait)`);
  }

  private get isInTouch(): boolean {
    return this.redis.status === 'ready' && (this.silentWatches * HEARTBEAT_MS) / 4 < SILENCE_MS;
  }

  private obstacle(): string | null {
    const { address } = this.setup;
    if (!this.isInTouch)
      return `Redis at ${address} ${this.redis.status === 'ready' && this.lastError ? `says: ${this.lastError}` : 'does not answer'}`;
    if (this.serverRun === null) return this.trouble?.text ?? null;
    const obstacles = this.ledger.waitingNeeds.map((plugins) => this.fleet.obstacleTo(plugins, address));
    return obstacles.find((text) => text !== null) ?? null;
  }

  private complain(error: unknown): void {
    this.lastError = errorMessage(error);
    if (!this.isClosed) this.sayOnce(`Redis: ${this.lastError}`);
  }

  private sayOnce(text: string, topic = text): void {
    if (!this.said.has(topic)) this.setup.notice(text);
    this.said.add(topic);
  }
}
