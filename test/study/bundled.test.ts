import { expect, it } from 'vitest';
import { findWorkload } from '../../src/cli/find-workload.js';
import { Plugins } from '../../src/run/plugins/plugins.js';
import { listStudies } from '../../src/study/bundled.js';
import { wildcard } from '../../src/study/claims/evaluator.js';
import type { StudyResult } from '../../src/study/comparison.js';
import { planExperiment } from '../../src/study/plan.js';
import { locateVariant, referencesOf } from '../../src/study/study.js';
import { readStudy } from '../../src/study/study-file.js';
import { WorkloadList } from '../../src/study/workload-list.js';
import { sandbox } from '../cli/harness.js';

const { fetchline } = sandbox();
const studies = listStudies();

it('lists the studies', async () => {
  expect(JSON.parse((await fetchline('list', 'studies', '--json')).stdout)).toEqual(studies);
});

it.each(studies)('$name runs in its quick form', async ({ name, path }) => {
  // Each further process would compile the simulator again.
  const words = `study ${name} --quick --jobs 1 --quiet --json -`.split(' ');
  const { status, stdout, stderr } = await fetchline(...words);
  expect(status, stderr).toBe(0);
  const { claims } = JSON.parse(stdout) as StudyResult;
  expect(claims).toHaveLength(readStudy(path).claims.length);
  // The quick form may leave out workloads and variants, but a statistic that no run has is a slip.
  expect(claims.flatMap(({ problem }) => problem ?? []).filter((text) => !text.endsWith(' run'))).toEqual([]);
});

it.each(studies)('$name has, in its full form, every workload that a claim names', async ({ path }) => {
  const { experiments, claims } = readStudy(path);
  const list = new WorkloadList(findWorkload);
  const planned = [];
  for (const { full } of experiments)
    planned.push({ name: full.name, ...(await planExperiment(full, list, new Plugins())) });
  const missing = claims.flatMap(referencesOf).flatMap(({ variant, workload }) => {
    const { workloads } = locateVariant(planned, variant).experiment;
    const isRun = (pattern: string) =>
      workloads.some(({ name }) => wildcard(pattern.trim(), '.*').test(name));
    return workload?.split('|').filter((pattern) => !isRun(pattern)) ?? [];
  });
  expect(missing).toEqual([]);
});
