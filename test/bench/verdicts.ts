// The table of claims and verdicts: node test/bench/run.js verdicts STUDY.json...
import { readFileSync } from 'node:fs';
import type { StudyResult } from '../../src/study/comparison.js';
import { verdictTable } from '../../src/study/text-report.js';

const paths = process.argv.slice(2);
const studies = paths.map((path) => JSON.parse(readFileSync(path, 'utf8')) as StudyResult);
const unfit = paths.filter((_, index) => studies[index].quick !== false || studies[index].altered);
if (paths.length === 0 || unfit.length > 0) {
  console.error(
    `give the --json files of full, unaltered studies${unfit.map((path) => `, not ${path}`).join('')}`,
  );
  process.exitCode = 2;
} else console.log(verdictTable(studies).join('\n'));
