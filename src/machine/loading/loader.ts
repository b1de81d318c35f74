import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import { InputError } from '../../kernel/errors.js';
import { listSettings, type Setting } from '../../kernel/setting-list.js';
import type { Mechanisms } from '../../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheLevel, type PrefetcherChoice } from '../../prefetch/prefetcher.js';
import { TREE_LEVEL } from '../../prefetch/realtime/definition.js';
import type { Preset } from '../presets.js';
import { CHAMPSIM_PRESET, translateChampSim } from './champsim/translate.js';
import { LayerReader, lastAssignment, type Layer } from './layer.js';
import { readMachineFile, type MachineFile } from './machine-file.js';
import { MechanismParameters } from './mechanism-parameters.js';
import { mergeLayers, parseValues, type Values } from './merge.js';
import { fitting, namesOf, slotsOf, type Slot } from './slots.js';
import { settleFollower, settleThrottle } from './throttling.js';
import { entryFromSetting, findByName, quote, refuse, treeFromData, type Entry } from './tree.js';
import { didYouMean } from './values.js';

export interface MachineRequest {
  /** A preset's name or a file's path. */
  machine?: string;
  /** `KEY=VALUE`, applied in order. */
  settings?: readonly string[];
  /** Replaces the preset's `cores`, unless the file or the settings give it. */
  defaultCores?: number;
  /** Hears what a champsim_config.json asks for in vain, a line at a time. */
  warn?: (text: string) => void;
}

export interface ChangedMachine<Machine> {
  /** As a run would have it from its start: with the keys that the new mechanisms imply. */
  machine: Machine;
  /** Those that the settings name. */
  levels: CacheLevel[];
}

export interface MachineRules<Machine> {
  schema: z.ZodType<Machine>;
  /** The first is the one used when none is named. */
  presets: readonly Preset[];
  mechanisms: Mechanisms;
  /** Throws an InputError if the keys cannot hold together. */
  check(machine: Machine): void;
}

/** Builds machines from layers of settings, knowing nothing of the schema but what it says of itself. */
export class MachineLoader<Machine> {
  private readonly settings = new Map<string, Setting>();
  private readonly slots = new Map<string, Slot>();
  /** The mechanisms that the schema itself picks, with their parameters. */
  private readonly schemaPicks: Record<string, unknown> = {};

  constructor(private readonly rules: MachineRules<Machine>) {
    const slots = slotsOf(rules.mechanisms);
    for (const setting of listSettings(rules.schema)) {
      this.settings.set(setting.key, setting);
      const slot = slots.get(setting.key);
      if (slot === undefined) continue;
      this.slots.set(slot.key, slot);
      this.schemaPicks[setting.key] = setting.default;
      setting.default = (setting.default as PrefetcherChoice[]).map(({ name }) => name);
    }
  }

  resolve({ machine, settings = [], defaultCores, warn }: MachineRequest): Machine {
    const file = this.fileFor(machine);
    const preset = this.presetFor(file);
    const userLayers = [
      this.read('file', file.entries),
      this.read(
        'settings',
        settings.map((setting) => entryFromSetting(setting)),
      ),
    ];
    const givesCores = userLayers.some(({ assignments }) => assignments.some(({ key }) => key === 'cores'));
    const resolved = this.build([
      ...this.presetLayers(preset),
      this.readData('preset', givesCores ? {} : { cores: defaultCores }, 'one core for each workload'),
      ...userLayers,
    ]);
    for (const text of file.warnings ?? []) warn?.(text);
    return resolved;
  }

  /** The name of the preset that a machine is, or builds on. */
  presetOf(machine: string | undefined): string {
    return this.presetFor(this.fileFor(machine)).name;
  }

  /**
   * Applies settings of prefetchers and throttles to the last of the machines that a run has had. A mechanism
   * keeps the parameters that it last had at its level.
   */
  change(
    history: readonly Machine[],
    settings: readonly string[],
    presetName?: string,
  ): ChangedMachine<Machine> {
    const named = presetName === undefined ? undefined : { name: presetName, where: 'preset' };
    const preset = this.presetFor({ preset: named, entries: [] });
    const change = this.read(
      'settings',
      settings.map((setting) => entryFromSetting(setting, '')),
    );
    const levels = [...change.assignments, ...change.parameters].map((each) => {
      const key = 'key' in each ? each.key : each.slot;
      const level = this.slots.get(key)?.level;
      if (level !== undefined && level !== TREE_LEVEL) return level;
      const what = level === undefined ? 'prefetchers and throttles' : "caches' prefetchers and throttles";
      return refuse(each.where, `only ${what} can change in mid-run; give ${key} at the start, with --set`);
    });
    const presetLayers = this.presetLayers(preset);
    const earlier = [
      this.readData('preset', this.schemaPicks, 'defaults'),
      ...presetLayers,
      this.readData('resolved', history[0], 'machine'),
      ...CACHE_LEVELS.flatMap((level) => this.pastPicksAt(level, history)),
    ];
    this.settleThrottles([...earlier, change]);
    // What the first mechanisms imply was settled at the start, where the user had the last word.
    const settled = this.impliedBy(this.picksOf(history[0]));
    const implied = Object.entries(this.impliedBy(this.merge([...earlier, change])))
      .filter(([key, value]) => settled[key] !== value)
      .map(([key, value]) => [key, lastAssignment(presetLayers, key)?.value ?? value]);
    const wanted = this.readData('preset', Object.fromEntries(implied), 'a prefetcher');
    return { machine: this.build([...earlier.slice(1), wanted, change]), levels: [...new Set(levels)] };
  }

  validate(data: unknown): Machine {
    return this.build([this.readData('file', data, 'machine')]);
  }

  /** Returns the keys that no longer have an effect to their defaults. */
  normalise(machine: Machine): Machine {
    return this.build([this.readData('preset', machine, 'machine')]);
  }

  /** A preset's name stands for a file that names nothing else. */
  private fileFor(machine: string | undefined): MachineFile & { warnings?: string[] } {
    if (machine === undefined) return { entries: [] };
    const isPreset = findByName(this.rules.presets, machine) !== undefined;
    if (!isPreset && (/[./\\]/.test(machine) || existsSync(machine))) return this.readFile(machine);
    return { preset: { name: machine, where: '--machine' }, entries: [] };
  }

  private readFile(path: string): MachineFile & { warnings?: string[] } {
    const file = readMachineFile(path, [...this.settings.keys()]);
    if (file.format === 'either') {
      const hint = 'add "executable_name" if it is a ChampSim configuration, or "preset" if not';
      return { ...file, warnings: [`${path}: read as a Fetchline machine file; ${hint}`] };
    }
    if (file.format !== 'champsim') return file;
    const translation = translateChampSim(file.entries, path, this.resolve({ machine: CHAMPSIM_PRESET }));
    return { preset: { name: CHAMPSIM_PRESET, where: path }, ...translation };
  }

  private presetFor({ preset }: MachineFile): Preset {
    return preset ? this.findPreset(preset) : this.rules.presets[0];
  }

  private presetLayers(preset: Preset): Layer[] {
    return [this.mechanismDefaults(preset), preset.settings].map((data) =>
      this.readData('preset', data, `preset ${preset.name}`),
    );
  }

  /** A layer for each set of mechanisms that a level has had since the start, in the order of their last use. */
  private pastPicksAt(level: CacheLevel, history: readonly Machine[]): Layer[] {
    const all = history.map((machine) =>
      Object.fromEntries([...this.picksOf(machine)].filter(([key]) => this.slots.get(key)?.level === level)),
    );
    const distinct = all.filter(
      (picks, index) => all.findLastIndex((other) => isDeepStrictEqual(other, picks)) === index,
    );
    return distinct.length === 1 ? [] : distinct.map((picks) => this.readData('resolved', picks, 'machine'));
  }

  private picksOf(machine: Machine): Values {
    const caches = machine as Record<Slot['level'], Record<Slot['kind'], unknown>>;
    return new Map([...this.slots.values()].map(({ key, level, kind }) => [key, caches[level][kind]]));
  }

  private findPreset({ name, where }: { name: string; where: string }): Preset {
    const { presets } = this.rules;
    const names = presets.map((preset) => preset.name);
    const problem = `there is no ${where === '--machine' ? 'file or ' : ''}preset ${quote(name)}`;
    return (
      findByName(presets, name) ??
      refuse(where, `${problem} (the presets are ${names.join(', ')})${didYouMean(name, names)}`)
    );
  }

  private mechanismDefaults({
    prefetcherDefaults = {},
    throttleDefaults = {},
  }: Preset): Record<string, unknown> {
    const defaults = { prefetcher: prefetcherDefaults, throttle: throttleDefaults };
    return Object.fromEntries([...this.slots.values()].map(({ key, kind }) => [key, defaults[kind]]));
  }

  private read(source: Layer['source'], entries: readonly Entry[]): Layer {
    return new LayerReader(this.settings, this.slots, source, entries);
  }

  private readData(source: Layer['source'], data: unknown, where: string): Layer {
    const tree = treeFromData(data, where);
    return tree.kind === 'map'
      ? this.read(source, tree.entries)
      : refuse(where, 'must be an object of settings');
  }

  private settleThrottles(layers: readonly Layer[]): void {
    const throttles = [...this.slots.values()].filter(({ kind }) => kind === 'throttle');
    for (const slot of throttles)
      settleThrottle(slot, this.slots.get(`${slot.level}.prefetcher`) as Slot, layers);
    for (const setting of this.settings.values()) {
      if (/\.(scheduler|replacement)$/.test(setting.key)) settleFollower(setting, throttles, layers);
    }
  }

  private merge(layers: readonly Layer[]): Values {
    const values = mergeLayers(this.settings, layers);
    for (const [key, slot] of this.slots) {
      const throttles = this.slots.get(`${slot.level}.throttle`);
      const parameters = new MechanismParameters(slot, throttles ? namesOf(fitting(throttles)) : []);
      values.set(key, parameters.resolve(values.get(key) as string[], layers));
    }
    return values;
  }

  /** The defaults that the picked mechanisms bring with them. */
  private impliedBy(values: Values): Record<string, unknown> {
    const implied = {};
    for (const [key, { definitions }] of this.slots) {
      for (const { name, parameters } of values.get(key) as PrefetcherChoice[])
        Object.assign(implied, findByName(definitions, name)?.implies?.(parameters));
    }
    return implied;
  }

  private build(upperLayers: Layer[]): Machine {
    const layers = [this.readData('preset', this.schemaPicks, 'defaults'), ...upperLayers];
    this.settleThrottles(layers);
    let values = this.merge(layers);
    const implied = this.impliedBy(values);
    if (Object.keys(implied).length > 0) {
      layers.splice(1, 0, this.readData('preset', implied, 'a prefetcher'));
      values = this.merge(layers);
    }
    const machine = parseValues(this.rules.schema, values, layers);
    try {
      this.rules.check(machine);
    } catch (error) {
      throw error instanceof InputError ? withPlace(error, layers) : error;
    }
    return machine;
  }
}

/** Points an error about several keys at the place where the user last set one that it names. */
function withPlace(error: InputError, layers: readonly Layer[]): InputError {
  const words: string[] = error.message.match(/\w+(\.\w+)*/g) ?? [];
  const culprit = layers
    .flatMap(({ source, assignments }) => (source === 'preset' || source === 'resolved' ? [] : assignments))
    .findLast(({ key }) => words.includes(key));
  return culprit === undefined ? error : new InputError(`${culprit.where}: ${error.message}`);
}
