import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { sandbox } from '../cli/harness.js';

const { fetchline, path, readJson } = sandbox();
const run = (line: string) => fetchline('run', ...line.split(' '));
const LOAD = 'wang-load --machine meshed-bluetree --param group=c --param intervals=a1';
const linesOf = (name: string) => readFileSync(path(name), 'utf8').trimEnd().split('\n');

it('logs each request, in agreement with the report, also across a snapshot', async () => {
  const [{ stdout }] = await Promise.all([
    run(`${LOAD} --requests all.csv --json all.json`),
    run(`${LOAD} --requests first.csv --cycles 3000 --save half.snapshot`),
  ]);
  const [header, ...lines] = linesOf('all.csv');
  expect(header).toBe('client,leaf,serial,kind,line,memory,release,acceptance,response,latency');
  const rows = lines.map((line) => line.split(',').map(Number));
  expect(rows).toHaveLength(800);
  for (let client = 0; client < 8; client++) {
    const own = rows.filter((row) => row[0] === client);
    expect(own.map((row) => row[8] - row[6])).toEqual(own.map((row) => row[9]));
    const sorted = own.map((row) => row[9]).sort((a, b) => a - b);
    const quartiles = [0, 24, 49, 74, 99].map((index) => sorted[index]).join(' +');
    expect(stdout).toMatch(new RegExp(`^${client} +${client} +100 +[\\d.]+ +${quartiles} +1,108 `, 'm'));
  }

  await run('half.snapshot --requests rest.csv --json rest.json');
  expect([...linesOf('first.csv').slice(1), ...linesOf('rest.csv').slice(1)]).toEqual(lines);
  expect(readJson('rest.json').digest).toBe(readJson('all.json').digest);
});

it.concurrent.each([
  ['flood', 'add --machine bluetree'],
  ['flood --machine bluetree --set l1d.size=4KiB', 'has no effect on a load'],
  ['matmul --requests log.csv', '--requests needs a memory tree'],
  ['flood --machine bluetree --requests same --json same', 'would overwrite same'],
  ['flood --machine bluetree --requests log.csv --seeds 2', '--requests is for one run'],
])('refuses %s', async (line, message) => {
  const { status, stderr } = await run(line);
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});
