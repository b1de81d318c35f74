import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { sandbox } from '../cli/harness.js';

const { fetchline, path, readJson } = sandbox();
const bounds = (line: string) => fetchline('bounds', ...line.split(' '));

it("writes each client's blocking and latency", async () => {
  const { status, stdout } = await bounds(
    '--machine bluetree --set cores=16 --set interconnect.alpha=3 --analysis garside --json garside.json',
  );
  expect(status).toBe(0);
  const { format, clients } = readJson('garside.json');
  expect([format, clients.length]).toEqual([1, 16]);
  expect(clients[0]).toMatchObject({ blocking: 11, latency: 244 });
  expect(stdout).toMatch(/^core 15 +15 +1 +340 +6,824 /m);
  expect(stdout).toMatch(/multiplexers +15\n/);
});

it('takes 256 clients, and leaves stdout to the JSON', async () => {
  const { clients } = JSON.parse((await bounds('--set cores=256 --analysis wang --json -')).stdout);
  expect(clients.map(({ blocking }) => blocking)).toEqual(Array(256).fill(2 ** 10 - 2));
});

it('saves the traffic that it finds as a load, which a run repeats beside the same bound', async () => {
  const machine = '--machine meshed-bluetree --set cores=4';
  const found = await bounds(
    `${machine} --outstanding 2 --stress 1 --budget 5k --save-load worst.yaml --json -`,
  );
  const { latency, bound } = JSON.parse(found.stdout).trafficSearch;
  const run = await fetchline('run', 'worst.yaml', ...machine.split(' '), '--json', '-');
  expect(JSON.parse(run.stdout).stats).toMatchObject({
    'tree.client1.max': latency,
    'tree.client1.bound': bound,
  });
});

it('fails when traffic exceeds the bound of an analysis that does not fit the machine', async () => {
  const { status, stderr } = await bounds(
    '--analysis garside --outstanding unlimited --stress 0 --budget 2k',
  );
  expect(stderr).toMatch(
    /client 0 took \d+ cycles, beyond its bound of 303, so --analysis garside does not fit/,
  );
  expect(status).toBe(1);
});

it('prints settings that meet deadlines, and fails if it finds none', async () => {
  const [met, missed] = await Promise.all([
    bounds('--set cores=4 --deadlines none,900,190,900'),
    bounds('--deadlines 30 --budget 50'),
  ]);
  expect([met.status, missed.status]).toEqual([0, 1]);
  expect(missed.stderr).toContain('found no settings that meet every deadline in 50 designs');
  const [settings] = /--set .*/.exec(met.stdout);
  const { clients } = JSON.parse((await bounds(`--set cores=4 ${settings} --json -`)).stdout);
  expect(clients[2].latency).toBeLessThanOrEqual(190);
});

it.concurrent.each([
  ['--machine default', 'has no memory tree'],
  ['--set cores=257', '256'],
  ['--analysis smith', 'machine, garside, wang'],
  ['--set interconnect.kind=tdm-tree --analysis wang', 'is for a Bluetree'],
  ['--machine meshed-bluetree --analysis garside', 'use --analysis wang'],
  ['--analysis garside --outstanding 2', '--outstanding has no effect'],
  ['--set l1d.size=4KiB', 'has no effect on bounds'],
  ['--outstanding 1,2', '2 figures for 8 clients'],
  ['--deadlines soon', 'whole numbers from 1 up, or none'],
  ['--stress 8', 'the cores are 0 to 7'],
  ['--seed 2', '--seed has no effect without a search'],
  ['--save-load load.yaml', 'add --stress'],
  ['--machine mine.yaml --json mine.yaml', 'both name mine.yaml'],
])('refuses %s', async (line, message) => {
  if (line.includes('mine')) writeFileSync(path('mine.yaml'), 'preset: bluetree\n');
  const { status, stdout, stderr } = await bounds(line);
  expect(stderr).toContain(message);
  expect([status, stdout]).toEqual([2, '']);
});
