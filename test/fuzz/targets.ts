// Each reader, with good inputs to start from. A target makes its samples and returns one trial.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { gzipSync } from 'node:zlib';
import { decodeRequest, encodeRequest } from '../../clients/typescript/codec.js';
import { packagePath } from '../../src/kernel/package-path.js';
import type { Random } from '../../src/kernel/random.js';
import { LineTable } from '../../src/riscv/dwarf-lines.js';
import { readElfSection } from '../../src/riscv/elf.js';
import { Simulation } from '../../src/run/simulation.js';
import { readSnapshotFile, writeSnapshotFile } from '../../src/run/snapshot-file.js';
import { compileScenario } from '../../src/scenario/compiler/compile.js';
import { encodeScenario } from '../../src/scenario/encoding.js';
import { loadYamlScenario } from '../../src/scenario/load.js';
import { buildLoad } from '../../src/scenario/loads/load-file.js';
import { recordingConsole, requestFor, type scratchFolder } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { mutateBytes, mutateData, mutateText, pick } from './mutate.js';

type Scratch = ReturnType<typeof scratchFolder>;
export type Target = (scratch: Scratch) => Promise<(random: Random) => unknown>;

const SMALL_MACHINE = ['llc.size=64KiB', 'l2.size=16KiB', 'l1d.size=4KiB', 'l1i.size=4KiB'];
const SNAPSHOT_HEAD_BYTES = { magic: 19, all: 19 + 32 };
const fromPackage = (path: string) => readFileSync(packagePath(path));

const REQUESTS = [
  { hello: { protocolVersion: 2 } },
  { upload: { sha256: 'ab'.repeat(32), size: 3, data: Uint8Array.of(1, 2, 3) } },
  {
    create: { recipe: { bundled: ['jacobi'], changes: [{ cycle: 9, settings: ['a=b'] }] }, cycles: 2 ** 40 },
  },
  { attach: { runId: 'run', patterns: ['llc.*'], events: { kinds: ['GetM'], core: 1 } } },
  { setBreakpoint: { runId: 'run', breakpoint: { statistic: { pattern: '*', value: 0.5 } } } },
].map((request) => ({ id: 7, ...request }));

/** What is read must be fit to be stored, and sent again. */
const readFrame = (frame) => encodeRequest(decodeRequest(frame), 'protobuf');

/** A reader has done its job only if the run then starts, and can report. */
function goOn(simulation: Simulation, cycles: number) {
  try {
    simulation.advance(cycles);
    simulation.cancel();
    return simulation.result();
  } finally {
    simulation.close();
  }
}

const run = (path: string, options = {}, cycles = 3) =>
  goOn(Simulation.start(requestFor(path, { functional: true, ...options }), recordingConsole()), cycles);

function yamlScenarios() {
  const blocks = fromPackage('docs/scenarios.md')
    .toString()
    .matchAll(/```yaml\n(format: 1\n[^`]*)```/g);
  return [
    fromPackage('scenarios/tutorial/locked.yaml').toString(),
    ...Array.from(blocks, ([, text]) => text),
  ];
}

async function scenarioPrograms(scratch: Scratch) {
  const programs = [];
  for (const text of yamlScenarios())
    programs.push(await loadYamlScenario(scratch.write('good.yaml', text), {}));
  return programs;
}

function snapshotTarget(
  change: (random: Random, good, path: string, scratch: Scratch) => void,
  cycles: number,
) {
  return async (scratch: Scratch) => {
    const changes = [{ cycle: 500, settings: ['l2.prefetcher=stride'] }];
    const files = [{ name: 'notes', path: scratch.write('notes', 'text') }];
    const request = requestFor('counters', { set: [...SMALL_MACHINE, 'cores=2'], changes, files });
    const simulation = Simulation.start(request, recordingConsole());
    simulation.advance(3000);
    simulation.save(scratch.path('good'));
    simulation.close();
    const parts = readSnapshotFile(scratch.path('good'));
    const good = { ...parts, bytes: readFileSync(scratch.path('good')), nodes: deserialize(parts.state) };
    return (random: Random) => {
      change(random, good, scratch.path('snapshot'), scratch);
      const resumed = Simulation.resume(scratch.path('snapshot'), recordingConsole(), { cycles: null });
      return cycles > 0 ? goOn(resumed, cycles) : resumed.close();
    };
  };
}

export const TARGETS: Record<string, Target> = {
  'protobuf-frame': async () => {
    const frames = REQUESTS.map((request) => encodeRequest(request, 'protobuf') as Uint8Array);
    return (random) => readFrame(mutateBytes(random, pick(random, frames)));
  },
  'json-frame': async () => {
    const frames = REQUESTS.map((request) => encodeRequest(request, 'json') as string);
    return (random) => {
      const frame = pick(random, frames);
      const asData = () => JSON.stringify(mutateData(random, JSON.parse(frame)));
      return readFrame(random.below(2) === 0 ? mutateText(random, frame) : asData());
    };
  },
  elf: async (scratch) => {
    const [program] = await scenarioPrograms(scratch);
    const images = [fromPackage('scenarios/programs/bin/counters.elf'), compileScenario(program).image];
    return (random) => {
      const image = mutateBytes(random, pick(random, images));
      run(scratch.write('program', image));
      const section = (name) => readElfSection('program', image, name) ?? new Uint8Array();
      const strings = { lineStrings: section('.debug_line_str'), strings: section('.debug_str') };
      return new LineTable({ lines: section('.debug_line'), ...strings });
    };
  },
  trace: async (scratch) => {
    const raw = mixedTrace(300);
    // Those whose tools are missing are left out.
    const packed = ['xz', 'bzip2', 'zstd'].flatMap(
      (tool) => spawnSync(tool, ['-c'], { input: raw }).stdout ?? [],
    );
    const forms = [raw, raw, gzipSync(raw), ...packed];
    let files = 0;
    return (random) => {
      const path = scratch.write(`trace${files++}`, mutateBytes(random, pick(random, forms)));
      return run(path, { functional: false, set: SMALL_MACHINE }, 100_000);
    };
  },
  scenario: async (scratch) => {
    const images = (await scenarioPrograms(scratch)).map(encodeScenario);
    return (random) => run(scratch.write('scenario', mutateBytes(random, pick(random, images))));
  },
  'scenario-yaml': async (scratch) => {
    const texts = yamlScenarios();
    return async (random) => {
      const path = scratch.write('scenario.yaml', mutateText(random, pick(random, texts)));
      return run(scratch.write('scenario', encodeScenario(await loadYamlScenario(path, {}))));
    };
  },
  'load-yaml': async (scratch) => {
    const texts = ['wang-load', 'line-reader', 'flood'].map(
      (name) => `${fromPackage(`scenarios/loads/${name}.yaml`)}`,
    );
    return (random) => {
      const image = buildLoad(scratch.write('load.yaml', mutateText(random, pick(random, texts))));
      const bytes = random.below(2) === 0 ? image : mutateBytes(random, image);
      return run(scratch.write('load', bytes), { functional: false, machine: 'bluetree' }, 200);
    };
  },
  snapshot: snapshotTarget((random, good, _path, scratch) => {
    const { magic, all } = SNAPSHOT_HEAD_BYTES;
    const bytes = mutateBytes(random, good.bytes);
    if (random.below(4) > 0) createHash('sha256').update(bytes.subarray(all)).digest().copy(bytes, magic);
    scratch.write('snapshot', bytes);
  }, 0),
  'snapshot-header': snapshotTarget(
    (random, good, path) => writeSnapshotFile(path, { ...good, header: mutateData(random, good.header) }),
    300,
  ),
  // Only opened: a state that is well formed but that no run could reach may fail in any way later.
  'snapshot-state': snapshotTarget((random, good, path) => {
    const asData = () => serialize(mutateData(random, good.nodes));
    writeSnapshotFile(path, {
      ...good,
      state: random.below(3) === 0 ? mutateBytes(random, good.state) : asData(),
    });
  }, 0),
};
