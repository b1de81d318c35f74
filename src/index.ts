export { InputError, InvariantError } from './kernel/errors.js';
export { listPresets } from './machine/presets.js';
export { resolveMachine } from './machine/resolve.js';
export type { MachineConfig } from './machine/schema.js';
export type { GuestConsole } from './ports/workload.js';
export type { InputFile, RunRequest } from './run/request.js';
export type { Progress, RunResult, RunStatus } from './run/result.js';
export { Simulation, type StartOptions } from './run/simulation.js';
export type { ExportedTrace } from './run/trace-export.js';
