// The build's last step: a short run compiles what runs need, and its bytecode is kept for them.
import { writeFileSync } from 'node:fs';
import { loadBundle } from './load-bundle.js';

const { bundle, codeCache } = loadBundle();
const run = 'run counters --param increments=200 --machine champsim --set cores=2';
process.exitCode = await bundle.runCommandLine(run.split(' '));
writeFileSync(codeCache.path, codeCache.create());
