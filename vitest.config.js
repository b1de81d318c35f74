import { defineConfig } from 'vitest/config';
import { inlineEnums } from './test/support/inline-enums.js';

export default defineConfig({
  plugins: [inlineEnums],
  test: { maxWorkers: '100%', include: ['test/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 120_000 },
});
