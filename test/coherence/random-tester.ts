import { cacheProtocol } from '../../src/coherence/cache-protocol.js';
import { directoryProtocol } from '../../src/coherence/directory-protocol.js';
import type { Protocols } from '../../src/coherence/fabric.js';
import { rowsOf } from '../../src/coherence/transition-table.js';
import { Random } from '../../src/kernel/random.js';
import { MemorySystem } from '../../src/machine/memory-system.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { Lookup } from '../../src/ports/cache.js';
import { Context } from '../../src/ports/context.js';
import { Message, Origin } from '../../src/ports/message.js';

/** No operation may take longer than this, even behind a reservation that runs into its time limit. */
const PATIENCE = 200_000;
export const EPISODE = 5000;

/** A machine with tiny caches and queues, and an interconnect that reorders messages. */
function randomMachine(random: Random, compresses: boolean) {
  const pick = <T>(...values: T[]) => values[random.below(values.length)];
  const drops = random.below(5) === 0;
  const prefetchPath = (level: string) => [
    `${level}.prefetchMshrs=${pick(0, 0, 2)}`,
    ...pick([], [`${level}.prefetchQueue=2`, `${level}.prefetchQueueFull=drop-oldest`]),
    ...(level.startsWith('l1') ? pick([], [], [`${level}.prefetchBuffer.lines=${pick(1, 2)}`]) : []),
    ...(level === 'llc' ? [`llc.prefetchEngines=${pick('core', 'bank', 'bank-and-core')}`] : []),
  ];
  const dropAge = pick(1, 5, 40);
  const droppingMemory = [
    'memory.scheduler=padc',
    `memory.dropAges=[${new Array(4).fill(dropAge).join()}]`,
    `memory.readQueue=${pick(2, 16)}`,
    `memory.controllerLatency=${pick(0, 30)}`,
    `llc.demandsFirst=${pick(true, false)}`,
  ];
  const cache = (level: string, sets: number, prefetcher: string) => {
    const ways = pick(1, 2);
    return [
      `${level}.size=${64 * ways * sets}`,
      `${level}.ways=${ways}`,
      `${level}.mshrs=${pick(1, 2, 4)}`,
      `${level}.latency=${pick(1, 2, 5)}`,
      `${level}.replacement=${pick('lru', 'random')}`,
      `${level}.prefetcher=${pick('none', drops ? prefetcher : 'none', drops ? prefetcher : 'none', prefetcher)}`,
    ].flatMap((setting) =>
      setting.endsWith(`=${prefetcher}`) ? [setting, ...prefetchPath(level)] : setting,
    );
  };
  const compressedL2 = () => [
    ...cache('l2', 1, pick('next-line', 'slap-cc')),
    'l2.compression=bdi',
    'l2.replacement=lru',
    `l2.writesPromote=${pick(true, false)}`,
    ...pick([], ['l2.ways=4', 'l2.size=256', 'l1d.lineSize=16']),
  ];
  const banks = pick(1, 2, 4);
  return resolveMachine({
    settings: [
      `cores=${pick(2, 3, 3, 4, 4, 8, 34)}`,
      ...cache('l1i', 1, 'next-line'),
      ...cache('l1d', pick(1, 2), 'next-line'),
      ...(compresses
        ? compressedL2()
        : pick(cache('l2', pick(1, 2), pick('next-line', 'best-offset')), ['l2.enabled=false'])),
      ...cache('llc', banks * pick(1, 2), 'next-line'),
      `llc.banks=${banks}`,
      `llc.inclusive=${pick(true, false)}`,
      `llc.requestQueue=${pick(1, 2, 8)}`,
      `coherence.writeBackBuffers=${pick(1, 2, 8)}`,
      ...pick(['interconnect.kind=crossbar'], ['interconnect.buffers=1']),
      `interconnect.jitter=${pick(0, 5, 30, 100)}`,
      ...(drops
        ? droppingMemory
        : pick(
            ['memory.kind=fixed', `memory.latency=${pick(2, 30)}`],
            ['memory.kind=fixed'],
            ['memory.readQueue=2', `memory.scheduler=${pick('fr-fcfs', 'demand-first')}`],
          )),
    ],
  });
}

/** Stands in for one access stream of a core: a random operation at a time, each until it is done. */
class Driver {
  since = 0;
  private readonly access = new Message();
  private readonly ticker: number;
  private awaits: number = Lookup.Hit;
  private active = false;
  private reserves = false;
  private holds = false;

  constructor(
    private readonly episode: { context: Context; random: Random; lines: number; left: number; done: number },
    private readonly cache,
    core: number,
    private readonly origins: Origin[],
  ) {
    this.access.core = core;
    this.access.pc = 0;
    this.ticker = episode.context.bus.addTicker(this);
    cache.addClient(this);
    episode.context.bus.wake(this.ticker, 0);
  }

  get busy() {
    return this.active;
  }

  tick() {
    const { episode, access, cache } = this;
    const { random } = episode;
    if (this.awaits !== Lookup.Hit) return 0;
    if (this.holds) cache.endHold();
    this.holds = false;
    if (!this.active) {
      if (episode.left === 0) return 0;
      episode.left--;
      access.line = random.below(episode.lines);
      access.origin = this.origins[random.below(this.origins.length)];
      this.reserves = access.origin === Origin.Atomic;
      this.active = true;
      this.since = episode.context.bus.now;
    } else if (this.tryWrite()) return this.complete();
    this.awaits = cache.access(access);
    if (this.awaits !== Lookup.Hit) return 0;
    this.tryWrite();
    return this.complete();
  }

  filled(mshr: number) {
    if (this.awaits !== mshr) return;
    this.awaits = Lookup.Hit;
    // The cache has checked the version that a read is given; a write still has to find its line.
    const delay = this.access.origin <= Origin.Load ? this.complete() : 0;
    this.episode.context.bus.wake(this.ticker, delay);
  }

  mshrFreed() {
    if (this.awaits !== Lookup.Blocked) return;
    this.awaits = this.cache.access(this.access);
    if (this.awaits === Lookup.Hit) this.episode.context.bus.wake(this.ticker, 0);
  }

  private tryWrite() {
    if (this.access.origin <= Origin.Load || !this.cache.write(this.access.line)) return false;
    if (this.reserves) this.cache.reserve(this.access.line);
    this.holds = this.reserves;
    return true;
  }

  private complete() {
    this.active = false;
    this.episode.done++;
    return 1 + this.episode.random.below(this.episode.random.below(8) === 0 ? 120 : 6);
  }
}

/**
 * Runs random loads, stores, reservations and fetches on one random machine, with the checker on. Throws
 * at a violation, an impossible transition, a deadlock or starvation.
 */
export function runEpisode(seed: number, operations: number, protocols?: Protocols, compresses = false) {
  const random = new Random(seed, 'tester');
  const config = randomMachine(random, compresses);
  const context = new Context({ seed, check: true });
  const system = new MemorySystem(context, config, protocols);
  // Every look at a line finds it changed, so that lines grow and shrink as often as they can.
  system.attachContents({ read: () => random.below(2) === 0 });
  const lines = [2, 4, 6, 12, 24][random.below(5)] * (config.l1d.lineSize > 0 ? 4 : 1);
  const episode = { context, random, lines, left: operations, done: 0 };
  const data = [Origin.Load, Origin.Load, Origin.Load, Origin.Store, Origin.Store];
  const drivers = system.privateCaches.flatMap(({ l1i, l1d }, core) => [
    new Driver(episode, l1d, core, [...data, Origin.Atomic]),
    new Driver(episode, l1d, core, data),
    new Driver(episode, l1i, core, [Origin.Fetch]),
  ]);

  const { bus } = context;
  while (bus.runUntil(bus.now + PATIENCE / 4)) {
    if (drivers.some((driver) => driver.busy && bus.now - driver.since > PATIENCE)) {
      throw new Error(`starvation with seed ${seed}`);
    }
  }
  if (episode.done !== operations) throw new Error(`deadlock with seed ${seed} at cycle ${bus.now}`);
  // Reading the counters checks every prefetch ledger.
  context.statistics.read();
  const caches = [
    ...system.banks,
    ...system.privateCaches.flatMap(({ l1i, l1d, l2 }) => [l1i, l1d, l2 ?? l1d]),
  ];
  if (caches.some((cache) => cache.mshrsInUse > 0)) throw new Error(`an MSHR is left with seed ${seed}`);
  return system;
}

/** Runs one episode after another, and returns the rows of the two tables that none of them met. */
export function runCampaign(operations: number) {
  const namedRows = ({ states, events, ...protocol }) =>
    rowsOf(protocol).map((row) => ({
      ...row,
      name: `${protocol.name}: ${states[row.state]} ${events[row.event]}`,
    }));
  const unmet = (rows, tables) =>
    rows.filter(({ state, event }) => !tables.some((table) => table.hasMet(state, event)));
  let [cacheRows, directoryRows] = [namedRows(cacheProtocol), namedRows(directoryProtocol)];
  for (let seed = 0; seed < operations / EPISODE; seed++) {
    const { privateCaches, banks } = runEpisode(seed, EPISODE);
    cacheRows = unmet(
      cacheRows,
      privateCaches.map(({ controller }) => controller.table),
    );
    directoryRows = unmet(
      directoryRows,
      banks.map(({ directory }) => directory.table),
    );
  }
  return [...cacheRows, ...directoryRows].map(({ name }) => name);
}
