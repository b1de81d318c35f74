// Plug-ins are not type-checked when they are loaded, so their definitions are checked here.
import * as z from 'zod';
import { InputError } from '../kernel/errors.js';
import { checkChoice, checkOptions } from '../scenario/builder/checks.js';
import { CACHE_LEVELS, type Prefetcher, type PrefetcherDefinition } from './prefetcher.js';
import type { CacheWatcher, CommitWatcher, Throttle, ThrottleDefinition } from './throttle/throttle.js';

type Hooks<Owner> = Record<Exclude<keyof Owner, 'counters' | 'describe'>, true>;

const PREFETCHER_HOOKS = Object.keys({
  onAccess: true,
  onFill: true,
  onEviction: true,
  onTick: true,
  setAggressiveness: true,
  onFetch: true,
  onBranch: true,
  onRedirect: true,
  onCommit: true,
  onDataAccess: true,
  onPrediction: true,
  onDecode: true,
  onAtomic: true,
  onThreadSwitch: true,
} satisfies Hooks<Prefetcher>);

const THROTTLE_HOOKS = Object.keys({
  onTick: true,
  onAccess: true,
  onFill: true,
  onEviction: true,
  insertionPoint: true,
  onCommit: true,
} satisfies Hooks<Throttle & CacheWatcher & CommitWatcher>);

export const HOOKS: readonly string[] = [...new Set([...PREFETCHER_HOOKS, ...THROTTLE_HOOKS, 'describe'])];

const COMMON_KEYS = ['name', 'summary', 'source', 'levels', 'parameters', 'storageBits', 'create'];
const PREFETCHER_KEYS = [
  'needs',
  'needsWith',
  'followsPredictions',
  'watchesPredictions',
  'servesL1d',
  'implies',
  'obstacle',
  'ladder',
];
/** Where a name may stand in a machine, these words mean something else. */
const RESERVED_NAME = /^(none|name|parameters)$/i;

type Definition = PrefetcherDefinition | ThrottleDefinition;

/** A definition with all but its name and `create` optional. `parameters` may be a bare record of settings. */
type Draft<Full extends { name: string; create: unknown }, Parameters> = Pick<Full, 'name' | 'create'> &
  Partial<Omit<Full, 'parameters'>> & {
    parameters?: z.ZodType<Parameters> | { [Key in keyof Parameters]: z.ZodType<Parameters[Key]> };
  };

export type PluginDefinition =
  (PrefetcherDefinition & { kind: 'prefetcher' }) | (ThrottleDefinition & { kind: 'throttle' });

export function definePrefetcher<Parameters>(
  draft: Draft<PrefetcherDefinition<Parameters>, Parameters>,
): PrefetcherDefinition<Parameters> {
  const definition = {
    ...complete('prefetcher', draft, PREFETCHER_KEYS),
    create: (...values: [Parameters, never]) => checkPrefetcher(draft.create(...values), draft),
  };
  for (const need of draft.needs ?? []) checkChoice('need', need, ['values', 'code', 'atomics', 'data']);
  return definition as unknown as PrefetcherDefinition<Parameters>;
}

export function defineThrottle<Parameters>(
  draft: Draft<ThrottleDefinition<Parameters>, Parameters>,
): ThrottleDefinition<Parameters> {
  const definition = {
    ...complete('throttle', draft, []),
    create: (...values: [Parameters, never]) => checkObject(draft.create(...values)),
  };
  return definition as unknown as ThrottleDefinition<Parameters>;
}

export function isPluginDefinition(value: unknown): value is PluginDefinition {
  const { kind, create } = (value ?? {}) as Partial<PluginDefinition>;
  return (kind === 'prefetcher' || kind === 'throttle') && typeof create === 'function';
}

function complete(kind: PluginDefinition['kind'], draft: object, furtherKeys: string[]): object {
  const hook = Object.keys(draft ?? {}).find((key) => HOOKS.includes(key));
  if (hook !== undefined) throw new InputError(`${hook} belongs in the object that create returns.`);
  checkOptions(draft, [...COMMON_KEYS, ...furtherKeys]);
  const given = draft as Partial<Definition>;
  const { name, summary = `A plug-in ${kind}.`, levels = ['l1d', 'l2', 'llc'], storageBits = NaN } = given;
  if (typeof name !== 'string' || !/^[a-z][\w-]{0,63}$/i.test(name) || RESERVED_NAME.test(name))
    throw new InputError(`a ${kind} needs a name of letters, digits and "-", such as name: 'my-${kind}'.`);
  if (typeof given.create !== 'function')
    throw new InputError(`${name} needs create(parameters, host), which returns an object of hooks.`);
  if (!Array.isArray(levels) || levels.length === 0)
    throw new InputError("levels must list the caches that it fits, such as ['l2', 'llc'].");
  for (const level of levels) checkChoice('level', level, CACHE_LEVELS);
  return {
    ...given,
    kind,
    summary,
    levels,
    parameters: schemaOf(given.parameters ?? {}),
    storageBits: typeof storageBits === 'function' ? storageBits : () => storageBits,
  };
}

function schemaOf(parameters: object): z.ZodType {
  if (parameters instanceof z.ZodType && !(parameters instanceof z.ZodObject))
    throw new InputError('parameters must be an object of settings.');
  const shape = (parameters instanceof z.ZodObject ? parameters.shape : parameters) as z.ZodRawShape;
  for (const [key, setting] of Object.entries(shape)) {
    if (setting instanceof z.ZodType && setting.safeParse(undefined).success) continue;
    throw new InputError(
      `the parameter ${key} must be a setting with a default, such as integer(2, 1, 16, 'What it does').`,
    );
  }
  const schema = parameters instanceof z.ZodObject ? parameters : z.strictObject(shape);
  // zod checks no default, but does check the same value when it is given.
  const issue = schema.safeParse(schema.safeParse({}).data ?? {}).error?.issues[0];
  if (issue === undefined) return schema;
  throw new InputError(`the default of the parameter ${issue.path.join('.')} is refused: ${issue.message}.`);
}

function checkObject<Instance>(instance: Instance): Instance {
  if (typeof instance === 'object' && instance !== null && !(instance instanceof Promise)) return instance;
  throw new InputError('create must return an object of hooks.');
}

function checkPrefetcher(prefetcher: Prefetcher, { ladder }: { ladder?: unknown }): Prefetcher {
  checkObject(prefetcher);
  if (!PREFETCHER_HOOKS.some((hook) => hook in prefetcher))
    throw new InputError(`create returns an object with none of the hooks ${PREFETCHER_HOOKS.join(', ')}.`);
  if ((ladder === undefined) !== (prefetcher.setAggressiveness === undefined))
    throw new InputError('ladder and the hook setAggressiveness go together; give both or neither.');
  return prefetcher;
}
