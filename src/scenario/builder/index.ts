export type { Body, Local } from './code.js';
export type { Expected } from './expectations.js';
export type { Initial, InitialField } from './initial.js';
export type { Shape, Type } from './layout.js';
export type { ArrayOf, Cell, Element, PerThread, RecordOf } from './memory.js';
export { param, type Parameter, type ParameterValues } from './parameters.js';
export { buildScenario, type Group, type Scenario, scenario, type ScenarioDefinition } from './scenario.js';
export type { ArrayOptions, Scope, VariableOptions } from './scope.js';
export {
  type Barrier,
  type BarrierAlgorithm,
  type BarrierKind,
  defineBarrier,
  defineLock,
  type Lock,
  type LockAlgorithm,
  type LockArray,
  type LockKind,
  type Party,
} from './synchronisation.js';
export type { Condition, Thread } from './thread.js';
export { type Operand, select, type Value, value } from './value.js';
export type { Walk } from './walks.js';
