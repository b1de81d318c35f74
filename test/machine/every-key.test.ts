import { afterAll, describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { listSettings, type Setting, type ValueType } from '../../src/kernel/setting-list.js';
import { fitting, namesOf, slotsOf, type Mechanism, type Slot } from '../../src/machine/loading/slots.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { machineSchema } from '../../src/machine/schema.js';
import { Catalogue } from '../../src/prefetch/catalogue.js';
import { treePrefetchers } from '../../src/prefetch/realtime/registry.js';
import { scratchFolder, simulate } from '../support/simulate.js';
import { hintFor } from './every-key-hints.js';
import { stressWorkloads, type Stress } from './every-key-workloads.js';

const folder = scratchFolder();
afterAll(folder.remove);
const workloads: Record<string, Stress> = stressWorkloads(folder);
const triedWithoutHint = Object.keys(workloads).filter((name) => !workloads[name].onlyIfHinted);

/** A key, and the settings under which it is to have an effect. */
interface Subject extends Setting {
  context: string[];
}

const meeting = (conditions: Setting['conditions'], prefix = '') =>
  conditions.map(({ key, values }) => `${prefix}${key}=${values[0]}`);

const catalogue = new Catalogue();
const slots = slotsOf(catalogue);

/** A throttle needs something to drive. */
function slotContext({ kind, level }: Slot): string[] {
  const driven = fitting(slots.get(`${level}.prefetcher`)!).find(({ ladder }) => ladder);
  return kind === 'throttle' && driven ? [`${level}.prefetcher=${driven.name}`] : [];
}

const machineKeys = listSettings(machineSchema).map((setting): Subject => {
  const slot = slots.get(setting.key);
  const context = meeting(setting.conditions);
  if (slot === undefined) return { ...setting, context };
  const type: ValueType = { kind: 'choice', names: ['none', ...namesOf(fitting(slot))] };
  return { ...setting, type, default: 'none', context: [...context, ...slotContext(slot)] };
});

const parameterKeys = (kind: Slot['kind'], definitions: readonly Mechanism[]) =>
  definitions.flatMap(({ name, levels, parameters }) =>
    listSettings(parameters).map((setting): Subject => {
      const allowed = setting.conditions.find(({ key }) => key === 'level')?.values ?? levels;
      const slot = `${allowed.includes('l2') ? 'l2' : allowed[0]}.${kind}`;
      const conditions = setting.conditions.filter(({ key }) => key !== 'level');
      const context = [
        ...slotContext(slots.get(slot)!),
        `${slot}=${name}`,
        ...meeting(conditions, `${slot}.${name}.`),
      ];
      return { ...setting, key: `${slot}.${name}.${setting.key}`, context };
    }),
  );

/** The two core models share little code, so each has to honour the keys that it accepts. */
const inOrderKeys = machineKeys
  .filter(({ key }) => /^(core\.(?!model)|l1[id]\.latency)/.test(key))
  .filter(({ conditions }) => conditions.every(({ key }) => key !== 'core.model'))
  .map((subject) => ({ ...subject, context: ['core.model=in-order', ...subject.context] }));

/** Values far from `usual`. Factors that are powers of two keep most shapes legal. */
function otherValues(type: ValueType, usual: unknown): unknown[] {
  switch (type.kind) {
    case 'flag':
      return [!usual];
    case 'choice':
      return type.names.filter((name) => name !== usual);
    case 'either':
      return type.options.flatMap((option) => otherValues(option, usual));
    case 'list':
      return otherValues(type.element, undefined);
    case 'number': {
      const far = typeof usual === 'number' && usual !== 0 ? [usual / 32, usual * 8] : [64, 2, 2048];
      const legal = far.map((value) => Math.min(type.max, Math.max(type.min, value)));
      return [...new Set(type.integer ? legal.map(Math.ceil) : legal)].filter((value) => value !== usual);
    }
    default:
      throw new Error(`no rule varies a setting of kind ${type.kind}`);
  }
}

const outcomes = new Map<string, ReturnType<typeof simulate>>();

function run(name: string, settings: string[]) {
  const { workload, ...options } = workloads[name];
  const set = [...options.set, ...settings];
  // By the resolved machine, so that a condition which holds anyway costs no further baseline.
  const id = JSON.stringify([name, resolveMachine({ machine: options.machine, settings: set })]);
  if (!outcomes.has(id)) outcomes.set(id, simulate(workload, { ...options, set }));
  return outcomes.get(id)!;
}

function runIfLegal(name: string, settings: string[]) {
  try {
    return run(name, settings);
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/** The statistics that `change` moves. One that merely appears, at zero, has not moved. */
function moved(name: string, context: string[], change: string) {
  const before = run(name, context);
  expect(before, `${name} with ${context}`).toMatchObject({ status: 'completed', exitCode: 0 });
  const after = runIfLegal(name, [...context, change]);
  if (after === null) return [];
  // Breaking the run is no effect, unless the key is a limit that says so.
  if (after.status !== 'completed') expect(after.message).toContain(change.split('=')[0]);
  // A tree's bounds and leaves only repeat its settings.
  const names = Object.keys({ ...before.stats, ...after.stats }).filter(
    (each) => !/^tree\..*\.(bound|leaf)$/.test(each),
  );
  return names.filter((statistic) => (before.stats[statistic] ?? 0) !== (after.stats[statistic] ?? 0));
}

function expectEffect({ key, type, context }: Subject, values: unknown[]) {
  const hint = hintFor(type.kind === 'choice' ? `${key}=${values[0]}` : key);
  const names = hint.workload ? [hint.workload] : triedWithoutHint;
  const set = [...context, ...hint.set];
  const moves = names.some((name) => values.some((value) => moved(name, set, `${key}=${value}`).length > 0));
  const advice = 'make it take effect, or show where it does in every-key-hints.ts';
  expect(moves, `${key}=${values.join(' or ')} moves nothing in ${names.join(', ')}: ${advice}`).toBe(true);
}

describe.each(
  (
    [
      ['a key of the machine', machineKeys],
      ['a key of the in-order core', inOrderKeys],
      [
        'a parameter of a prefetcher',
        parameterKeys('prefetcher', [...catalogue.prefetchers, ...treePrefetchers]),
      ],
      ['a parameter of a throttle', parameterKeys('throttle', catalogue.throttles)],
    ] as const
  ).filter(([, subjects]) => subjects.length > 0),
)('%s', (_, subjects) => {
  for (const subject of subjects) {
    const { key, type, context } = subject;
    const { value: hinted } = hintFor(key);
    const values = hinted === undefined ? otherValues(type, subject.default) : [hinted];
    if (type.kind !== 'choice') it(`${key} moves a statistic`, () => expectEffect(subject, values));
    else if (type.names.length > 1) {
      for (const value of values)
        it(`${key}=${value} moves a statistic`, () => expectEffect(subject, [value]));
    } else {
      it(`${key} has one value, and refuses another`, () => {
        expect(() => resolveMachine({ settings: [...context, `${key}=other`] })).toThrow(`${key} must be`);
      });
    }
  }
});

describe('the comparison', () => {
  it.each(Object.keys(workloads))('sees nothing move in %s when an idle key changes', (name) => {
    const change = workloads[name].machine ? 'os.fileWriteLimit=1' : 'l2.prefetchQueue=1';
    expect(run(name, [change]).machine).not.toEqual(run(name, []).machine);
    expect(moved(name, [], change)).toEqual([]);
  });
});
