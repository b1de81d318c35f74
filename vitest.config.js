import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { inlineEnums } from './test/support/inline-enums.js';

const files = readdirSync('test', { recursive: true })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name}`.replaceAll('\\', '/'));

// Loading the simulator for each file is slow, so files share their processes, but for these.
const PATCHES_OR_WEIGHS = /\bvi\.(mock|spyOn|stub|useFake)|\.state\.length|memoryUsage/;
const alone = [
  ...files.filter((file) => PATCHES_OR_WEIGHS.test(readFileSync(file, 'utf8'))),
  // Their support file adds its hooks when it is loaded.
  'test/run/live/*.test.ts',
  // They simulate for long, which is faster with code that V8 has compiled for nothing else.
  'test/machine/every-key.test.ts',
  'test/scenario/library/{classic,correctness}.test.ts',
  'test/e2e/{determinism,litmus,mechanisms}.test.ts',
];

export default defineConfig({
  plugins: [inlineEnums],
  test: {
    // One more than there are cores, since many tests wait for a server.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'alone', include: alone } },
      { extends: true, test: { name: 'together', include: files, exclude: alone, isolate: false } },
    ],
  },
});
