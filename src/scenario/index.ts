// What a scenario imports as `fetchline/scenario`.
export * from './builder/index.js';
export * from './library/index.js';
export type { ScenarioProgram } from './program.js';
