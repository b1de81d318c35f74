// The samples were written by earlier builds. Add new ones beside them, and never write them again.
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { afterAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { Simulation } from '../../src/run/simulation.js';
import { readSnapshotFile } from '../../src/run/snapshot-file.js';
import { encodeScenario } from '../../src/scenario/encoding.js';
import { loadScenario } from '../../src/scenario/load.js';
import { buildLoad } from '../../src/scenario/loads/load-file.js';
import { ResultCache } from '../../src/study/jobs/result-cache.js';
import { readShard } from '../../src/study/shards/shard-file.js';
import { sandbox } from '../cli/harness.js';
import { finish, recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';

const sample = (name) => packagePath('test/compatibility/samples', name);
const folder = scratchFolder();
afterAll(folder.remove);

const machine = sample('machine.yaml');
// A result of the first release has `throttle: "none"`, where later ones have a list.
const storedResult = JSON.parse(readFileSync(sample('result.json'), 'utf8'), (key, value) =>
  key === 'throttle' && value === 'none' ? [] : value,
);

/** The path and type of every value, without the values, which a better model may change. */
function shapeOf(data, path = '') {
  if (typeof data !== 'object' || data === null) return [`${path}: ${typeof data}`];
  return Object.entries(data).flatMap(([key, value]) =>
    shapeOf(value, `${path}/${Array.isArray(data) ? '*' : key}`),
  );
}

function expectStillWritten(stored, fresh) {
  const shape = new Set(shapeOf(fresh));
  expect(shapeOf(stored).filter((line) => !shape.has(line))).toEqual([]);
}

function expectScenarioDone({ status, exitCode, stats }) {
  expect({ status, exitCode }).toEqual({ status: 'completed', exitCode: 0 });
  expect(stats).toMatchObject({
    'lock.guard.acquisitions': 6,
    'lock.own.acquisitions': 2,
    'barrier.start.episodes': 1,
  });
}

it('reads a machine file as the release that made the result did', () => {
  expect(resolveMachine({ machine })).toMatchObject(storedResult.machine);
});

it('takes the machine back from a result, and still writes all its fields', () => {
  expect(resolveMachine({ machine: sample('result.json') })).toMatchObject(storedResult.machine);
  expectStillWritten(storedResult, simulate(sample('scenario.program'), { machine }));
});

it('runs a scenario program', () => expectScenarioDone(simulate(sample('scenario.program'), { machine })));

it('runs a YAML scenario', async () => {
  const program = encodeScenario(await loadScenario(sample('scenario.yaml')));
  expectScenarioDone(simulate(folder.write('program', program), { machine }));
});

it.each([1, 2])('resumes a snapshot of format %i to the digest of a straight run', (format) => {
  const path = sample(`format-${format}.snapshot`);
  const { header, files } = readSnapshotFile(path);
  expect(header).toMatchObject({ format, cycle: 1000 });
  const resumed = finish(Simulation.resume(path, recordingConsole(), { cycles: null }));
  expectScenarioDone(resumed);

  const changes = [
    { cycle: 500, settings: ['l2.prefetcher=stride'] },
    { cycle: 1500, settings: ['l1d.prefetcher=none'] },
  ];
  const request = requestFor(folder.write('embedded', files[0]), {
    machine,
    ...(format === 2 && { changes }),
  });
  const straight = finish(Simulation.start(request, recordingConsole()));
  expect([resumed.digest, resumed.changes]).toEqual([straight.digest, straight.changes]);
});

it('runs a load', () => {
  const { status, stats } = simulate(folder.write('load', buildLoad(sample('load.yaml'))), {
    machine: 'bluetree',
  });
  expect(status).toBe('completed');
  expect([0, 1, 2, 3, 7].map((client) => stats[`tree.client${client}.requests`])).toEqual([6, 4, 4, 3, 3]);
});

describe('a study', () => {
  const { fetchline, path, readJson } = sandbox();

  it('runs, and gives outcomes with all that a stored shard and a cached result have', async () => {
    const { status, stderr } = await fetchline(
      'study',
      sample('study.yaml'),
      '--jobs',
      '1',
      '--json',
      'study.json',
    );
    expect(status, stderr).toBe(0);
    const report = readJson('study.json');
    const points = report.experiments.flatMap((experiment) => experiment.points);
    expect(points.map(({ variant }) => variant)).toEqual(['near', 'far', 'none', 'degree=1', 'degree=2']);
    expect(report.claims).toHaveLength(1);

    const entriesOf = (results) => {
      const cache = new ResultCache(results, expect.unreachable);
      return readdirSync(results).map((name) => [name.split('.')[0], cache.read(name.split('.')[0])]);
    };
    const fresh = entriesOf(path('cache/results')).map(([, result]) => result);
    const shard = readShard(sample('study-1-of-1.shard'));
    expect(shard).toMatchObject({ index: 1, count: 1, jobs: 4 });
    expectStillWritten([...shard.outcomes.values()], fresh);
    const [[key, cached]] = entriesOf(sample('results'));
    expect(cached).toEqual(shard.outcomes.get(key));
  });

  it("refuses to merge another model's shard, and says so", async () => {
    const { stderr } = await fetchline(
      'study',
      sample('study.yaml'),
      '--merge',
      sample('study-1-of-1.shard'),
    );
    expect(stderr).toContain('was made by another model version (0.1.0');
  });
});

it("keeps no host's paths in the samples", () => {
  const unpacked = (name) => {
    if (/\.(gz|shard)$/.test(name)) return [gunzipSync(readFileSync(sample(name)))];
    if (!name.endsWith('.snapshot')) return [readFileSync(sample(name))];
    const { header, state, files } = readSnapshotFile(sample(name));
    return [JSON.stringify(header), state, ...files];
  };
  for (const name of readdirSync(sample(''), { recursive: true }).filter((each) => each.includes('.')))
    for (const part of unpacked(name))
      expect(
        /\/(tmp|home|work|root|Users)\/[\w/-]*/.exec(Buffer.from(part).toString('latin1'))?.[0],
        name,
      ).toBeUndefined();
});
