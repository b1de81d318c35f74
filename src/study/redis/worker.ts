import { setTimeout as sleep } from 'node:timers/promises';
import { WaitingError, Worker, type Job as QueuedJob } from 'bullmq';
import type { Redis } from 'ioredis';
import { errorMessage } from '../../kernel/errors.js';
import type { PluginSource } from '../../run/plugins/source.js';
import { hasFailed, type JobOutcome, type JobRunner } from '../jobs/job.js';
import { serverRun } from './connection.js';
import { Heartbeat } from './heartbeat.js';
import { DamagedInput, type InputCache } from './input-cache.js';
import { fromPortable, ticketSchema, type Content, type Ticket } from './portable-job.js';
import { PREFIX, queueOf, SILENCE_MS, versionOf, type Build, type Peer } from './protocol.js';
import { lackedBy, Roster, thisProcess } from './roster.js';
import { SubmitterGone, SubmitterLink } from './submitter-link.js';

const RETRY_MS = 1000;
const FAREWELL_MS = 3000;
const MOST_STALLS = 2;
/** What BullMQ says when Redis is away or has forgotten a job, both of which the submitter mends. */
const EXPECTED_ERROR =
  /Missing (key|lock)|could not renew lock|not in the active state|ECONN|EPIPE|is closed|^$/i;

export interface WorkerSetup {
  build: Build;
  plugins: PluginSource[];
  slots: number;
  runner: JobRunner;
  inputs: InputCache;
  log(text: string): void;
}

/** Takes jobs from Redis and runs them here. */
export class RedisWorker {
  readonly self: Peer;
  private readonly roster: Roster;
  private readonly consumer: Worker;
  private readonly heartbeat: Heartbeat;
  /** By key, so that a job which arrives twice runs once. */
  private readonly underWay = new Map<string, Promise<JobOutcome>>();
  /** Outcomes that Redis may have lost before their submitters read them. */
  private recent: { post: () => Promise<void>; at: number }[] = [];
  private readonly interruptions = new Set<() => void>();
  private readonly said = new Set<string>();
  private lastBusyAt = performance.now();
  private isAway = false;
  private isStopping = false;

  constructor(
    private readonly redis: Redis,
    private readonly setup: WorkerSetup,
  ) {
    this.self = thisProcess(setup.build, setup.plugins, setup.slots);
    this.roster = new Roster(redis, 'workers');
    const complain = (error: unknown): void => {
      if (!EXPECTED_ERROR.test(errorMessage(error))) this.sayOnce(`Redis: ${errorMessage(error)}`);
    };
    this.consumer = new Worker(queueOf(this.self), (queued, token) => this.process(queued, token), {
      connection: redis,
      prefix: PREFIX,
      concurrency: setup.slots,
      lockDuration: SILENCE_MS,
      stalledInterval: SILENCE_MS / 4,
      maxStalledCount: MOST_STALLS,
      runRetryDelay: RETRY_MS,
    }).on('error', complain);
    this.heartbeat = new Heartbeat(() => this.beat(), complain);
    this.heartbeat.beat();
    redis.on('reconnecting', () => {
      if (!this.isAway) setup.log('lost Redis; jobs under way go on, and it is tried again until it answers');
      this.isAway = true;
    });
    redis.on('ready', () => {
      setup.log('Redis is back');
      this.isAway = false;
      for (const { post } of this.recent) post().catch(complain);
      this.heartbeat.beat();
    });
  }

  get idleSeconds(): number {
    return this.underWay.size > 0 ? 0 : (performance.now() - this.lastBusyAt) / 1000;
  }

  /** Hands its jobs back, if Redis is there to take them. */
  async stop(): Promise<void> {
    this.isStopping = true;
    this.heartbeat.stop();
    const farewell = Promise.allSettled([this.consumer.close(), this.roster.withdraw(this.self)]);
    for (const interrupt of this.interruptions) interrupt();
    await Promise.race([farewell, sleep(FAREWELL_MS, null, { ref: false })]);
    this.redis.disconnect();
  }

  private async beat(): Promise<void> {
    const startedAt = performance.now();
    await this.roster.announce(this.self);
    for (const submitter of await new Roster(this.redis, 'submitters').list()) {
      const refusal = refusalOf(submitter, this.self);
      if (refusal !== null) this.sayOnce(refusal);
    }
    this.recent = this.recent.filter(({ at }) => startedAt - at < SILENCE_MS);
  }

  private sayOnce(text: string): void {
    if (!this.said.has(text)) this.setup.log(text);
    this.said.add(text);
  }

  private async process(queued: QueuedJob, token: string | undefined): Promise<void> {
    let interrupt = (): void => undefined;
    const interrupted = new Promise<boolean>((resolve) => (interrupt = () => resolve(false)));
    this.interruptions.add(interrupt);
    try {
      const answered = (): Promise<boolean> => this.answer(ticketSchema.parse(queued.data)).then(() => true);
      if (!this.isStopping && (await Promise.race([answered(), interrupted]))) return;
    } finally {
      this.interruptions.delete(interrupt);
    }
    await queued.moveToWait(token);
    throw new WaitingError();
  }

  private async answer(ticket: Ticket): Promise<void> {
    const { key } = ticket;
    const link = new SubmitterLink(this.redis, ticket.submitter);
    // A snapshot from before a restart may hold jobs that have been done since. Those still wanted are sent anew.
    const [isWanted, run] = await Promise.all([link.isAlive(), serverRun(this.redis)]);
    if (!isWanted || run !== ticket.run) return;
    const pending = this.underWay.get(key) ?? this.simulate(ticket, link);
    this.underWay.set(key, pending);
    this.self.running[key] ??= 0;
    try {
      const outcome = await pending;
      const post = (): Promise<void> => link.post({ key, outcome });
      this.recent.push({ post, at: performance.now() });
      await post();
    } finally {
      this.underWay.delete(key);
      Reflect.deleteProperty(this.self.running, key);
      this.lastBusyAt = performance.now();
    }
  }

  private async simulate({ key, model, job: portable }: Ticket, link: SubmitterLink): Promise<JobOutcome> {
    const { plugins, runner, inputs, log } = this.setup;
    const held: Content[] = [];
    const startedAt = performance.now();
    let outcome: JobOutcome;
    let subject = `job ${key.slice(0, 12)}`;
    try {
      if (model !== this.self.model)
        throw new Error(`it runs ${versionOf(this.self)}, and refuses another model's job`);
      const job = await fromPortable(portable, plugins, (content) => this.fetch(content, link, held));
      subject += ` (${job.request.workloads.map(({ name }) => name).join('+')})`;
      outcome = await runner.run(job, (fraction) => (this.self.running[key] = fraction), key);
    } catch (error) {
      if (error instanceof SubmitterGone) throw error;
      outcome = { error: `worker ${this.self.name}: ${errorMessage(error)}` };
    } finally {
      for (const content of held) inputs.release(content);
    }
    const seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
    log(hasFailed(outcome) ? `${subject} failed: ${outcome.error}` : `${subject} done in ${seconds} s`);
    return outcome;
  }

  private async fetch(
    content: Content,
    link: SubmitterLink,
    held: Content[],
    isRetry = false,
  ): Promise<string> {
    held.push(content);
    try {
      return await this.setup.inputs.hold(content, () => link.download(content));
    } catch (error) {
      if (!(error instanceof DamagedInput)) throw error;
      await link.discard(content);
      if (isRetry) throw error;
      return this.fetch(content, link, held, true);
    }
  }
}

function refusalOf(submitter: Peer, self: Peer): string | null {
  if (submitter.model !== self.model) {
    return (
      `refusing the jobs of ${submitter.name}: it runs Fetchline ${versionOf(submitter)}, and this is ` +
      `${versionOf(self)}; install the same build on both`
    );
  }
  const files = lackedBy(self, submitter.plugins).map(({ file }) => file);
  if (files.length === 0) return null;
  return (
    `refusing the jobs of ${submitter.name} that need its ${files.join(' and ')}; ` +
    'to take them, give this worker the same code with --plugin'
  );
}
