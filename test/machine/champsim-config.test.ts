import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { afterAll, describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { describeWith, sharedTraces } from '../support/requirements.js';
import { scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

const preset = resolveMachine({ machine: 'champsim' });
const write = (config) => folder.write('c', JSON.stringify(config, null, 1));
const withoutFolder = (text: string) => text.replaceAll(folder.path('c'), 'c');

function load(config, request = {}) {
  const warnings: string[] = [];
  const warn = (text) => warnings.push(withoutFolder(text));
  return { machine: resolveMachine({ machine: write(config), warn, ...request }), warnings };
}

function flat(value, prefix = '') {
  if (typeof value !== 'object') return { [prefix.slice(1)]: value };
  return Object.assign({}, ...Object.entries(value).map(([key, inner]) => flat(inner, `${prefix}.${key}`)));
}

/** Every key that differs from the preset. */
function changes(config) {
  const base = flat(preset);
  return Object.fromEntries(
    Object.entries(flat(load(config).machine)).filter(([key, value]) => base[key] !== value),
  );
}

function refusal(config) {
  try {
    load(config);
  } catch (error) {
    if (error instanceof InputError) return withoutFolder(error.message);
    throw error;
  }
  return 'accepted';
}

describeWith(['reference traces'], "ChampSim's own configuration", () => {
  const config = () => JSON.parse(readFileSync(join(sharedTraces, 'machine.json'), 'utf8'));

  it('is exactly the preset, with one warning', () => {
    const { machine, warnings } = load(config());
    expect(machine).toEqual(preset);
    expect(warnings).toEqual([
      expect.stringMatching(/^c: no meaning here, and at .*L2C\.\{rq_size,wq_size,/),
    ]);
  });

  it('has no number that changes without an effect or a word', () => {
    const numbers = Object.entries(flat(config())).filter(([, value]) => typeof value === 'number');
    const silent = numbers.filter(([key, value]: [string, number]) => {
      const changed = config();
      const path = key.split('.');
      const doubled = key.endsWith('num_levels') ? 4 : 2 * value || 2;
      path.slice(0, -1).reduce((parent, name) => parent[name], changed)[path.at(-1)] = doubled;
      const { machine, warnings } = load(changed);
      return isDeepStrictEqual(machine, preset) && warnings.length === 1;
    });
    expect(numbers.length).toBeGreaterThan(100);
    expect(silent).toEqual([]);
  }, 60_000);
});

describe('values', () => {
  it('of a core come from ooo_cpu, or else the top level', () => {
    const config = {
      num_cores: 2,
      rob_size: 100,
      lq_size: 40,
      ooo_cpu: [{ rob_size: 512, DIB: { ways: 4 } }],
    };
    expect(changes(config)).toEqual({
      cores: 2,
      'core.rob': 512,
      'core.loadQueue': 40,
      'core.decodedCache.entries': 128,
      'core.decodedCache.ways': 4,
    });
  });

  it('leave the core count to the workloads only if num_cores is absent', () => {
    expect(load({ rob_size: 64 }, { defaultCores: 4 }).machine.cores).toBe(4);
    expect(load({ num_cores: 1 }, { defaultCores: 4 }).machine.cores).toBe(1);
  });

  it('put the tag check at its own level and the fill at the next', () => {
    expect(changes({ L2C: { latency: 15 } })).toEqual({
      'l2.latency': preset.l2.latency + 2,
      'l2.prefetchLatency': preset.l2.prefetchLatency + 2,
      'llc.latency': preset.llc.latency + 3,
    });
    expect(changes({ LLC: { hit_latency: 10, fill_latency: 30 } })).toEqual({
      'memory.controllerLatency': preset.memory.controllerLatency + 20,
    });
    expect(changes({ LLC: { frequency: 2000 } })).toEqual(changes({ num_cores: 1, LLC: { latency: 40 } }));
  });

  it('size a cache as ChampSim does', () => {
    const size = (L2C) => load({ L2C }).machine.l2.size / 1024;
    const shapes = [
      { ways: 16 },
      { size: '1MB' },
      { size: '768kB' },
      { log2_sets: 9 },
      { sets: 256, size: '1MB' },
    ];
    expect(shapes.map(size)).toEqual([1024, 1024, 1024, 256, 128]);
  });

  it('name modules, which take the defaults of the preset', () => {
    const { machine } = load({
      branch_predictor: 'hashed_perceptron',
      L1I: { prefetcher: { path: 'prefetcher/next_line/' } },
      L2C: { prefetcher: ['ip_stride', 'no'], prefetch_activate: 'LOAD,RFO' },
      LLC: { replacement: 'ship' },
    });
    expect(machine).toMatchObject({
      core: { branch: { predictor: 'hashed-perceptron', 'hashed-perceptron': { tables: 16 } } },
      l1i: { prefetcher: [{ name: 'next-line', parameters: { stopAtPage: false } }] },
      l2: {
        prefetcher: [{ name: 'ip-stride', parameters: { origins: ['fetch', 'load', 'store', 'atomic'] } }],
      },
      llc: { replacement: 'ship' },
    });
  });

  it('give the DRAM its derived timings, and a machine that runs', () => {
    const config = {
      physical_memory: { data_rate: 4800, channels: 2, channel_width: 4, tCAS: 40, tRP: 40, tRAS: 77 },
      virtual_memory: { randomization: false },
    };
    expect(load(config).machine).toMatchObject({
      memory: { dataRate: 4800, tBL: 8, tCL: 40, tCWL: 40, turnaround: 77, tRFC: 4 * 77 - 40, tREFI: 7200 },
      translation: { placement: 'sequential' },
    });
    expect(
      simulate(folder.write('t', mixedTrace(2000)), { machine: write(config), check: true }),
    ).toMatchObject({
      status: 'completed',
    });
  });

  it('lie under --set', () => {
    expect(load({ rob_size: 64 }, { settings: ['core.rob=96'] }).machine.core.rob).toBe(96);
  });
});

it('warns once of each key without meaning, and of those that ChampSim would derive', () => {
  const config = {
    num_cores: 2,
    ooo_cpu: [{}, {}],
    L2C: { wq_size: 32, max_fill: 4 },
    page_size: '4kB',
    typo: 1,
  };
  expect(load(config).warnings).toEqual([
    'c:9: L2C.max_fill has no meaning here, and is ignored',
    'c:12: typo has no meaning here, and is ignored',
    "c: no meaning here, and at ChampSim's default: L2C.wq_size, page_size",
    expect.stringMatching(/^c: left out, .*: branch_predictor, L1I.latency, .*, LLC.sets$/),
  ]);
});

it.each([
  [{ L2C: { prefetcher: 'spp_dev' } }, /^c:3 \(L2C.prefetcher\): .*next-line, stride, ip-stride.*"spp_dev"/],
  [{ L2C: { replacement: 'hawkeye' } }, /lru, .*srrip.*"hawkeye"/],
  [{ branch_predictor: 'tage' }, /bimodal, gshare.*"tage"/],
  [{ btb: 'mine' }, /btb must be basic_btb/],
  [{ STLB: { prefetcher: 'next_line' } }, /a TLB has none/],
  [{ num_cores: 2, ooo_cpu: [{ rob_size: 64 }, {}] }, /rob_size differs between cores/],
  [{ num_cores: 2, ooo_cpu: [{}, { L1D: { prefetcher: 'next_line' } }] }, /L1D.prefetcher differs/],
  [{ num_cores: 2, L2C: { name: 'shared' } }, /would share it between cores/],
  [{ caches: [{ name: 'L4' }] }, /a hierarchy of its own/],
  [{ L1D: { lower_level: 'LLC' } }, /a hierarchy of its own/],
  [{ rob_size: 'big' }, /^c:2: rob_size must be a whole number/],
  [{ rob_size: 5000 }, /^c:2 \(rob_size\): core.rob must be/],
  [{ ooo_cpu: {} }, /must be a list/],
  [{ num_cores: 2, l2: { size: '1MiB' } }, /unknown key "num_cores"/],
])('refuses %j', (config, message) => {
  expect(refusal(config)).toMatch(message);
});

it("reads a file that could be in either format as Fetchline's, and says so", () => {
  const { machine, warnings } = load({ LLC: { ways: 8 } });
  expect([machine.cores, machine.llc.ways]).toEqual([4, 8]);
  expect(warnings).toEqual([expect.stringContaining('read as a Fetchline machine file')]);
  expect(load({ LLC: { ways: 8, sets: 2048 } }).machine.cores).toBe(1);
});
