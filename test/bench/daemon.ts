// node test/bench/run.js daemon [--quick] [PART]...: what the daemon costs, and what it withstands.
import { churn } from './daemon/churn.js';
import { clients } from './daemon/clients.js';
import { fork, recording } from './daemon/costs.js';
import { kills } from './daemon/kills.js';

const PARTS = { clients, churn, kills, fork, recording };
const words = process.argv.slice(2);
const names = words.filter((word) => word !== '--quick');

if (names.some((name) => !Object.hasOwn(PARTS, name))) {
  console.error(`give --quick, or any of: ${Object.keys(PARTS).join(', ')}`);
  process.exitCode = 2;
} else {
  for (const name of names.length > 0 ? names : Object.keys(PARTS)) {
    console.log(`## ${name}\n`);
    await PARTS[name](words.includes('--quick'));
  }
}
