import { afterAll, afterEach } from 'vitest';
import { packagePath } from '../../../src/kernel/package-path.js';
import { Assembler } from '../../../src/riscv/assembler.js';
import { writeElf } from '../../../src/riscv/elf-writer.js';
import { inspect } from '../../../src/run/live/inspect.js';
import { WatchedRun } from '../../../src/run/live/watched-run.js';
import { Simulation } from '../../../src/run/simulation.js';
import { encodeScenario } from '../../../src/scenario/encoding.js';
import { loadScenario } from '../../../src/scenario/load.js';
import { buildLoad } from '../../../src/scenario/loads/load-file.js';
import { recordingConsole, requestFor, scratchFolder, type Options } from '../../support/simulate.js';

export const folder = scratchFolder();
afterAll(folder.remove);
const open: Simulation[] = [];
afterEach(() => open.splice(0).forEach((simulation) => simulation.close()));

/** Closed after the test. */
export function start(
  workload: string | string[],
  { timeline, ...options }: Options & { timeline?: boolean } = {},
) {
  return watch(Simulation.start(requestFor(workload, options), recordingConsole(), { timeline }));
}

export function watch(simulation: Simulation) {
  open.push(simulation);
  const run = new WatchedRun(simulation);
  return {
    simulation,
    run,
    /** Runs to the end in slices, and lists the stops on the way. */
    stops(slice = Infinity) {
      const stops: { cycle: number; breakpoint: number; reason: string }[] = [];
      while (!run.finished) {
        run.advance(slice);
        if (run.stopped) stops.push({ cycle: simulation.bus.now, ...run.takeStop()! });
      }
      return stops;
    },
    next() {
      run.advance(Infinity);
      return run.takeStop();
    },
    follow(miss = {}) {
      run.setGoal({ miss: { address: '', physical: false, ...miss } });
      run.advance(Infinity);
      return { stop: run.takeStop(), ...run.takeHops() };
    },
    /** The rows of the table whose title starts so, as records. */
    rows(title: string, target: string, question = {}) {
      const tables = inspect(simulation, { target, address: '', physical: false, ...question });
      const { columns, rows } = tables.find((table) => table.title.startsWith(title))!;
      return rows.map(({ cells }) =>
        Object.fromEntries(columns.map((column, index) => [column, cells[index]])),
      );
    },
    facts(title: string, target: string, question = {}) {
      return Object.fromEntries(this.rows(title, target, question).map(({ name, value }) => [name, value]));
    },
  };
}

export async function scenario(name: string, yaml: string) {
  const program = await loadScenario(folder.write(`${name}.yaml`, `format: 1\n${yaml}`), {});
  return folder.write(name, encodeScenario(program));
}

/** Three workers take `guard` five times each in the phase `work`, and `other` once in the phase `rest`. */
export const lockScenario = (kind: string) =>
  scenario(
    kind,
    `
locks: { guard: ${kind}, other: ${kind} }
barriers: { gate: central }
variables: { counter: u64, slots: { type: u64, length: 4, padded: true } }
threads:
  worker:
    count: 3
    do:
      - phase('work')
      - repeat: 5
        do:
          - hold: guard
            do: [counter += 1, delay(300)]
      - wait(gate)
      - phase('rest')
      - hold: other
        do: slots[indexInGroup] = 7
expect: [counter == 15]`,
  );

/** Every client of a tree sends 20 reads as fast as it can. */
export const flood = () =>
  folder.write('flood', buildLoad(packagePath('scenarios/loads/flood.yaml'), { requests: '20' }));

export const filter = (parts = {}) => ({ components: [], kinds: [], address: '', physical: false, ...parts });

/** One blocking core, no TLB misses and a fixed memory, so that latencies can be added up by hand. */
export const PLAIN = [
  'core.model=in-order',
  'translation.ideal=true',
  'memory.kind=fixed',
  'memory.latency=200',
];

export const CODE = 0x10000;
export const DATA = 0x20000;

/**
 * Loads `table[0..9]`, 64 bytes apart, and stores their running sum in `total`. It takes 3 instructions, then 10
 * rounds of 6, then 3 to exit.
 */
export function summingProgram() {
  const [t0, t1, t2, s0, a0, a7] = [5, 6, 7, 8, 10, 17];
  const code = new Assembler();
  code.constant(s0, DATA);
  code.move(t0, s0);
  code.constant(t1, 10);
  const loop = code.here();
  code.immediate('ld', t2, t0, 0);
  code.operate('add', a0, a0, t2);
  code.store('sd', a0, s0, 1024);
  code.immediate('addi', t0, t0, 64);
  code.immediate('addi', t1, t1, -1);
  code.branch('ne', t1, 0, loop);
  const leave = code.here();
  code.constant(a0, 0);
  code.constant(a7, 93);
  code.plain('ecall');
  const { code: bytes, offsetOf } = code.assemble();
  const data = Buffer.alloc(2048);
  for (let index = 0; index < 10; index++) data.writeUInt32LE(index + 1, 64 * index);
  data.write('Hello, world', 1536);
  const image = writeElf({
    entry: CODE,
    sections: [
      { name: '.text', kind: 'code', address: CODE, bytes, size: bytes.length },
      { name: '.data', kind: 'data', address: DATA, bytes: data, size: data.length },
    ],
    symbols: [
      {
        name: 'loop',
        kind: 'function',
        address: CODE + offsetOf(loop),
        size: offsetOf(leave) - offsetOf(loop),
      },
      {
        name: 'leave',
        kind: 'function',
        address: CODE + offsetOf(leave),
        size: bytes.length - offsetOf(leave),
      },
      { name: 'table', kind: 'object', address: DATA, size: 640 },
      { name: 'total', kind: 'object', address: DATA + 1024, size: 8 },
      { name: 'greeting', kind: 'object', address: DATA + 1536, size: 12 },
    ],
    notes: [],
    lines: [],
  });
  return folder.write('sum', image);
}
