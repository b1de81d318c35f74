import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { inlineEnums } from './test/support/inline-enums.js';

const files = readdirSync('test', { recursive: true })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name}`.replaceAll('\\', '/'));
/** Loading and compiling the simulator for each file is slow, so only files that patch things get a process of their own. */
const patching = files.filter((file) => /\bvi\.(mock|spyOn|stub|useFake)/.test(readFileSync(file, 'utf8')));
/** Their support file adds its hooks when it is loaded. */
const alone = [...patching, 'test/run/live/*.test.ts'];

export default defineConfig({
  plugins: [inlineEnums],
  test: {
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'alone', include: alone } },
      { extends: true, test: { name: 'together', include: files, exclude: alone, isolate: false } },
    ],
  },
});
