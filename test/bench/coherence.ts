import { runCampaign } from '../coherence/random-tester.js';

const operations = Number(process.argv[2] ?? 10_000_000);
const unmet = runCampaign(operations);
console.log(
  `${operations} operations: no violation, no deadlock; rows never met: ${unmet.join(', ') || 'none'}`,
);
process.exitCode = unmet.length > 0 ? 1 : 0;
