import { bitsFor } from '../../../kernel/bits.js';
import { Trait } from '../../../ports/feedback.js';
import type { AccessEvent, Aggressiveness } from '../../prefetcher.js';
import { groupByCore, isDemandMiss, startEngines, type EngineGroup } from '../engines.js';
import { hpacStorageBits, HpacThrottle } from '../hpac/hpac.js';
import { defineThrottle } from '../throttle.js';
import type { CacheWatcher, Throttle, ThrottleFacts, ThrottleHost } from '../throttle.js';
import { ReuseHistogram } from './reuse-histogram.js';
import { caseOf, degreeChangeFor, findCritical, isNewPhase, isProgressing, nearestLevel } from './rules.js';
import { threadCriticalitySchema, type ThreadCriticalityParameters } from './settings.js';
import { ThreadMonitor, type ThreadCounts } from './thread-monitor.js';

type Tallies = Record<string, number>;

function tallies(prefix: string, first: number, count: number): Tallies {
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`${prefix}${first + i}`, 0]));
}

/** What is remembered of the thread on one core from epoch to epoch. */
class Thread {
  /** Those in which it committed an instruction. A core that never has holds no thread. */
  activeEpochs = 0;
  meanMpki = 0;
  degree = 0;
  previousDegree = 0;
  /** Criticality per load or store; -1 before the first. */
  normalised = -1;

  constructor(
    readonly core: number,
    readonly counts: ThreadCounts,
    readonly prefetchers: EngineGroup,
  ) {}
}

class ThreadCriticalityThrottle implements Throttle, CacheWatcher {
  readonly counters;
  private readonly threads: Thread[];
  private readonly fallback: HpacThrottle;

  constructor(
    private readonly parameters: ThreadCriticalityParameters,
    private readonly host: ThrottleHost,
  ) {
    // After a change in mid-run, an earlier throttle's findings are still on the wires.
    host.feedback.traits.fill(0);
    host.feedback.traitsApply = false;
    const monitor = new ThreadMonitor(host.cores);
    const reuse = new ReuseHistogram(host.feedback.traits);
    this.threads = groupByCore(host).map((group, core) => new Thread(core, monitor.counts[core], group));
    this.fallback = new HpacThrottle(parameters.fallback, host);
    this.counters = {
      epochs: { all: 0, criticality: 0, fallback: 0, withCriticalThread: 0 },
      cases: tallies('case', 1, 8),
      criticalEpochs: tallies('core', 0, host.cores),
      degreeSum: tallies('core', 0, host.cores),
      reuse: reuse.counters,
      hpac: this.fallback.counters,
    };

    // Nothing is known of the threads in the first epoch, so it belongs to the fallback.
    if (parameters.controlDegree) {
      for (const thread of this.threads) this.handToFallback(thread, parameters.startDegree);
    } else {
      startEngines(host, 0);
    }
    host.watchCommits(monitor);
    host.watchCaches('l1d', monitor);
    host.watchCaches('llc', this);
    host.watchCaches('llc', reuse);
    host.wake(parameters.epoch);
  }

  onAccess(access: AccessEvent): void {
    if (isDemandMiss(access)) this.threads[access.core].counts.llcMisses++;
  }

  onTick(): number {
    const { parameters, host } = this;
    const threads = this.threads.filter(({ activeEpochs, counts }) => activeEpochs + counts.instructions > 0);
    const criticalities = threads.map(({ counts }) => counts.criticality(host.latencies.l2));
    const critical = findCritical(criticalities, parameters.fence);
    const criticalCount = critical.filter(Boolean).length;
    const applies = criticalCount <= threads.length / 4 && !this.detectPhase(threads);
    this.countEpoch(criticalCount);

    threads.forEach((thread, i) => this.classify(thread, criticalities[i], critical[i]));
    if (parameters.controlDegree) this.steer(threads, applies);
    host.feedback.traitsApply = applies;

    for (const { counts, prefetchers } of this.threads) {
      counts.clear();
      prefetchers.clearCounts();
    }
    return parameters.epoch;
  }

  private countEpoch(criticalCount: number): void {
    const { epochs } = this.counters;
    epochs.all++;
    epochs[this.host.feedback.traitsApply ? 'criticality' : 'fallback']++;
    if (criticalCount > 0) epochs.withCriticalThread++;
  }

  private detectPhase(threads: readonly Thread[]): boolean {
    const samples = threads
      .filter(({ counts, activeEpochs }) => counts.instructions > 0 && activeEpochs > 0)
      .map(({ counts, meanMpki }) => ({ mpki: counts.mpki, mean: meanMpki }));
    return isNewPhase(samples, this.parameters);
  }

  /** Works out the thread's traits, and moves this epoch into its history. */
  private classify(thread: Thread, criticality: number, isCritical: boolean): void {
    const { core, counts, prefetchers } = thread;
    const { accuracy, intensiveMpki } = this.parameters;
    if (this.fallback.isInControl) thread.degree = prefetchers.engines[0].ladder[prefetchers.level].degree;
    const normalised = counts.loadsAndStores > 0 ? criticality / counts.loadsAndStores : thread.normalised;
    const degreeChange = thread.degree - thread.previousDegree;

    let traits = isCritical ? Trait.Critical : 0;
    if (prefetchers.issued > 0 && prefetchers.used / prefetchers.issued >= accuracy) traits |= Trait.Accurate;
    if (thread.normalised < 0 || isProgressing(thread.normalised - normalised, degreeChange)) {
      traits |= Trait.Progressing;
    }
    if (counts.instructions > 0) {
      if (counts.mpki >= intensiveMpki) traits |= Trait.MemoryIntensive;
      thread.meanMpki += (counts.mpki - thread.meanMpki) / ++thread.activeEpochs;
    }
    this.host.feedback.traits[core] = traits;
    thread.normalised = normalised;
    thread.previousDegree = thread.degree;

    if (isCritical) this.counters.criticalEpochs[`core${core}`]++;
    this.counters.degreeSum[`core${core}`] += thread.degree;
  }

  private steer(threads: readonly Thread[], applies: boolean): void {
    for (const thread of threads) {
      if (applies) this.changeDegree(thread);
      else if (!this.fallback.isInControl) this.handToFallback(thread, thread.degree);
    }
    this.fallback.isInControl = !applies;
  }

  private changeDegree(thread: Thread): void {
    const traits = this.host.feedback.traits[thread.core];
    let { degree } = thread;
    if (thread.counts.loadsAndStores > 0) {
      degree += degreeChangeFor(traits);
      this.counters.cases[`case${caseOf(traits)}`]++;
    }
    thread.degree = Math.max(1, Math.min(this.parameters.maxDegree, degree));
    for (const engine of thread.prefetchers.engines) engine.setAggressiveness(this.settingFor(thread.degree));
  }

  private handToFallback(thread: Thread, degree: number): void {
    thread.degree = degree;
    for (const engine of thread.prefetchers.engines) {
      engine.setLevel(nearestLevel(engine.ladder, this.settingFor(degree)));
    }
  }

  private settingFor(degree: number): Aggressiveness {
    return { degree, distance: degree * this.parameters.distancePerDegree };
  }
}

function storageBits(parameters: ThreadCriticalityParameters, machine: ThrottleFacts): number {
  const counts = (6 + 2) * 16;
  const history = 2 * 16 + 2 * bitsFor(parameters.maxDegree);
  const traits = 4;
  const own = machine.cores * (counts + history + traits) + bitsFor(parameters.epoch);
  return own + hpacStorageBits(parameters.fallback, machine);
}

export const threadCriticality = defineThrottle({
  name: 'thread-criticality',
  summary: 'Favours the prefetches of the threads that hold a parallel program back.',
  source:
    'B. Panda and S. Balachandran, "Introducing Thread Criticality Awareness in Prefetcher Aggressiveness ' +
    'Control", 2014',
  levels: ['l2'],
  parameters: threadCriticalitySchema,
  storageBits,
  create: (parameters, host) => new ThreadCriticalityThrottle(parameters, host),
});
