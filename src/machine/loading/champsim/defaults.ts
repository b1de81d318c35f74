type Values = Record<string, string | number | boolean>;

const CORE_DEFAULTS: Values = {
  frequency: 4000,
  ifetch_buffer_size: 64,
  decode_buffer_size: 32,
  dispatch_buffer_size: 32,
  register_file_size: 128,
  rob_size: 352,
  lq_size: 128,
  sq_size: 72,
  fetch_width: 6,
  decode_width: 6,
  dispatch_width: 6,
  execute_width: 4,
  lq_width: 2,
  sq_width: 2,
  retire_width: 5,
  mispredict_penalty: 1,
  scheduler_size: 128,
  decode_latency: 1,
  dispatch_latency: 1,
  schedule_latency: 0,
  execute_latency: 0,
  branch_predictor: 'bimodal',
  btb: 'basic_btb',
};

// prettier-ignore
const CACHE_COLUMNS =
        ['sets', 'ways', 'rq_size', 'wq_size', 'pq_size', 'mshr_size', 'latency', 'max_tag_check', 'max_fill'];
// prettier-ignore
const CACHE_ROWS = {
  L1I:  [   64,     8,       64,        64,        32,         8,          4,            2,             2],
  L1D:  [   64,    12,       64,        64,         8,        16,          5,            2,             2],
  L2C:  [ 1024,     8,       32,        32,        16,        32,         10,            1,             1],
  LLC:  [ 2048,    16,       32,        32,        32,        64,         20,            1,             1],
  ITLB: [   16,     4,       16,        16,         0,         8,          1,            2,             2],
  DTLB: [   16,     4,       16,        16,         0,         8,          1,            2,             2],
  STLB: [  128,    12,       32,        32,         0,        16,          8,            1,             1],
};

export const CACHE_NAMES = Object.keys(CACHE_ROWS);

function cacheDefaults(name: string, row: number[]): Values {
  return {
    ...Object.fromEntries(CACHE_COLUMNS.map((key, column) => [key, row[column]])),
    prefetch_as_load: false,
    virtual_prefetch: name === 'L1I' || name === 'ITLB',
    prefetch_activate: 'LOAD,PREFETCH',
    prefetcher: 'no',
    replacement: 'lru',
  };
}

// prettier-ignore
const SECTIONS: Record<string, Values> = {
  ...Object.fromEntries(Object.entries(CACHE_ROWS).map(([name, row]) => [name, cacheDefaults(name, row)])),
  DIB: { window_size: 16, sets: 32, ways: 8 },
  PTW: {
    pscl5_set: 1, pscl5_way: 2, pscl4_set: 1, pscl4_way: 4, pscl3_set: 2, pscl3_way: 4, pscl2_set: 4, pscl2_way: 8,
    rq_size: 16, mshr_size: 5, max_read: 2, max_write: 2,
  },
  physical_memory: {
    data_rate: 3200, channels: 1, ranks: 1, bankgroups: 8, banks: 4, bank_rows: 65536, bank_columns: 1024,
    channel_width: 8, wq_size: 64, rq_size: 64, tCAS: 24, tRCD: 24, tRP: 24, tRAS: 52,
    refresh_period: 32, refreshes_per_period: 8192,
  },
  virtual_memory: { pte_page_size: 4096, num_levels: 5, minor_fault_penalty: 200, randomization: 1 },
};

export const SECTION_NAMES = Object.keys(SECTIONS);

/** The values of ChampSim's own champsim_config.json (commit 2ff25011), by dotted key. */
export const DEFAULTS: ReadonlyMap<string, string> = new Map(
  [
    ...Object.entries({
      executable_name: 'champsim',
      block_size: 64,
      page_size: 4096,
      heartbeat_frequency: 10_000_000,
      num_cores: 1,
      ...CORE_DEFAULTS,
    }),
    ...Object.entries(SECTIONS).flatMap(([section, values]) =>
      Object.entries(values).map(([key, value]) => [`${section}.${key}`, value] as const),
    ),
  ].map(([key, value]) => [key, String(value)]),
);
