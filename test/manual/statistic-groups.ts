const LEDGER = '[Ledger](prefetchers.md#the-ledger)';
const COUNTING = '[Counting](coherence.md#counting)';

/** A statistic is a group, a dot and a counter. Words in capitals stand for what `PLACEHOLDERS` gives. */
export const GROUPS: Record<string, Record<string, string>> = {
  Cores: {
    coreN: 'Retired instructions, and cycles',
    'coreN.stack': '[Where the cycles go](cores.md#where-the-cycles-go); they add up to `cycles`',
    'coreN.branch':
      '[Branches](branch-prediction.md) of all kinds; `robAtMispredicts` sums the occupancy of the reorder buffer at each misprediction',
    'coreN.branch.by.KIND': 'The same, by kind of branch',
    'coreN.lsq':
      "Loads, those that took an older store's value, and [ordering flushes](cores.md#who-sees-a-store-when)",
    'coreN.sync': 'Atomics, fences, and store-conditionals that found their reservation gone',
    'coreN.itlb': '[Translation](cores.md#address-translation) of fetches',
    'coreN.dtlb': 'Translation of loads and stores',
    'coreN.stlb': 'The second-level TLB',
    'coreN.walker': 'Page walks, their reads of the L1D, and the pages and tables that they touched first',
    'coreN.trace': "Restarts of the core's trace, from the very start to its last measured instruction",
    'coreN.hls': '[Hard-load scheduling](mechanisms/hls.md)',
    'coreN.hls.servedBy': 'Hard loads, by what served them',
  },
  Caches: {
    CACHE: `${COUNTING}; \`missCycles\` sums the latencies of demand misses, and \`dirtyEvictions\` are those of modified lines`,
    'CACHE.by.ORIGIN': "A private cache's accesses, by origin",
    'llc.coreN.ORIGIN':
      "The LLC's, by core and origin. The group of the origin `prefetch` also has that core's ledger",
    'llc.bankN': 'Demands at one bank',
    'CACHE.compression': '[A compressed L2](mechanisms/slap-cc.md)',
    'CACHE.compression.lines': 'Its lines, by encoding',
    coherence:
      'Copies taken by a write (`invalidations`), made read-only by a read (`downgrades`) or taken by an inclusive LLC (`recalls`); writes to a shared copy (`upgrades`); requests that waited at the directory',
  },
  Prefetching: {
    'CACHE.prefetch': LEDGER,
    'llc.bankN.prefetch': 'The ledger of one bank',
    'CACHE.prefetcher.NAME.prefetch': 'The ledger of one prefetcher',
    'CACHE.pollution': `With \`countPollution\`: misses for lines that a prefetch evicted. ${LEDGER}`,
    'LEVEL.throttle.coreN.levelN': 'Time at each level of aggressiveness',
  },
  'Interconnect and memory': {
    interconnect: '[Mesh or crossbar](interconnect.md#statistics)',
    dram: '[Memory](memory.md#statistics)',
    'dram.channelN.reads': "One channel's reads",
    'dram.channelN.writes': "One channel's writes",
    traffic: '[Traffic generators](workloads.md#traffic-generators)',
    'traffic.offered': 'What the tiles made',
    'traffic.accepted': 'What arrived',
  },
  'Memory trees': {
    'tree.clientN': "A client's [requests, latencies and bound](real-time.md#the-monitor)",
    'tree.memoryN': 'What one memory served',
    'tree.prefetch': "The [root prefetcher's](real-time.md#prefetching) ledger",
    'tree.clientN.prefetch': 'The same for one client',
  },
  Programs: {
    os: '[Threads and system calls](programs.md#threads-and-time)',
    'os.futex': 'Sleeps and wake-ups',
    'lock.NAME': '[One lock](sync-profile.md#statistics)',
    'barrier.NAME': '[One barrier](sync-profile.md#statistics)',
  },
};

export const PLACEHOLDERS = {
  CACHE: 'core\\d+\\.(?:l1i|l1d|l2)|llc',
  LEVEL: 'l1i|l1d|l2|llc',
  ORIGIN: 'fetch|load|store|atomic|pageWalk|prefetch|writeBack',
  KIND: '\\w+',
  NAME: '[^.]+',
  N: '\\d+',
};
