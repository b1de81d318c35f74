import { existsSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { sum } from '../analysis/metrics/figures.js';
import { InputError } from '../kernel/errors.js';
import { withFile } from '../kernel/file-errors.js';
import type { InputFile } from '../run/request.js';
import { kindOf } from '../run/workloads/workload-kind.js';
import { listBundledWorkloads } from '../workload/bundled.js';
import { groupMembers, mixMembers, UNENDING } from '../workload/collections.js';
import type { ComparedWorkload } from './comparison.js';
import type { Slice, WorkloadChoice } from './experiment.js';

const MAX_MIX = 64;
const REDIRECTION = /\s+<\s*(\S*)/g;

type Parameters = Record<string, string>;

export interface Member extends InputFile {
  guestArguments: string[];
  /** The path of the file that the program reads as its standard input. */
  standardInput?: string;
}

/** Turns a path or a bundled name into a file that can be run. */
export type FindWorkload = (name: string, parameters: Parameters) => Promise<Member>;

export interface Workload extends ComparedWorkload {
  /** One for each core. Those of a workload with SimPoints are the first one's. */
  files: Member[];
  slices?: { name: string; weight: number; files: Member[] }[];
  /** What its SimPoints' weights added up to, before they were scaled to 1. */
  totalWeight?: number;
}

interface Named {
  name: string;
  parameters: Parameters;
  guestArguments: string[];
  standardInput?: string;
}

/** Reads `NAME[:PARAMETER=VALUE]... [-- ARGUMENTS] [< FILE]`, mixes such as `a+2*b`, and bundled groups and mixes. */
export class WorkloadList {
  private readonly found = new Map<string, Member>();

  constructor(private readonly find: FindWorkload) {}

  /** In a run with a limit, the bundled kernels repeat, so that none ends early. */
  async resolve(choices: WorkloadChoice[], hasLimit: boolean): Promise<Workload[]> {
    const workloads: Workload[] = [];
    for (const choice of choices) {
      if (choice.slices) {
        if (workloads.some(({ name }) => name === choice.text))
          throw new InputError(`${choice.where}: ${choice.text} is listed twice; leave one out`);
        workloads.push(await this.weighted(choice, choice.slices, hasLimit));
        continue;
      }
      try {
        for (const [label, members] of expand(choice)) {
          const files: Member[] = [];
          for (const member of members) files.push(await this.fileOf(member, hasLimit));
          const isTaken = (name: string): boolean => workloads.some((workload) => workload.name === name);
          const name = isTaken(label) ? choice.text : label;
          if (isTaken(name)) throw new InputError(`${name} is listed twice; leave one out`);
          workloads.push({ name, kind: kindOfAll(files), members: members.map(labelOf), files });
        }
      } catch (error) {
        if (!(error instanceof InputError) || choice.where === '') throw error;
        throw new InputError(`${choice.where}: ${error.message}`);
      }
    }
    return workloads;
  }

  private async weighted(
    { text, folder }: WorkloadChoice,
    given: Slice[],
    hasLimit: boolean,
  ): Promise<Workload> {
    const totalWeight = sum(given.map(({ weight }) => weight));
    const slices: Workload['slices'] = [];
    for (const slice of given) {
      const [{ name, kind, files }, ...others] = await this.resolve([{ ...slice, folder }], hasLimit);
      if (others.length > 0 || kind === 'mix' || kind === 'traffic')
        throw new InputError(
          `${slice.where}: a weight belongs to one trace or program, which ${slice.text} is not`,
        );
      if (slices.length > 0 && kindOf(files[0]) !== kindOf(slices[0].files[0]))
        throw new InputError(`${slice.where}: the SimPoints of ${text} must all be traces, or all programs`);
      slices.push({ name, weight: slice.weight / totalWeight, files });
    }
    const [{ files }] = slices;
    return { name: text, kind: kindOfAll(files), members: [text], files, slices, totalWeight };
  }

  private async fileOf(named: Named, unending: boolean): Promise<Member> {
    const { name, parameters, guestArguments, standardInput } = named;
    const known = listBundledWorkloads().find((workload) => workload.name === name)?.parameters ?? {};
    const repeats = unending && Object.keys(UNENDING).every((key) => key in known) ? UNENDING : {};
    const given = { ...repeats, ...parameters };
    const key = JSON.stringify([name, given]);
    const file = this.found.get(key) ?? (await this.find(name, given));
    this.found.set(key, file);
    if (guestArguments.length > 0 && kindOf(file) !== 'program')
      throw new InputError(`${basename(name)} is no program, so it takes no arguments after --`);
    if (standardInput !== undefined) {
      if (kindOf(file) !== 'program')
        throw new InputError(`${basename(name)} is no program, so it takes no input after <`);
      requireRegularFile(standardInput);
    }
    return { ...file, guestArguments: [...file.guestArguments, ...guestArguments], standardInput };
  }
}

export function isMix(choice: WorkloadChoice): boolean {
  return !choice.slices && expand(choice).some(([, members]) => members.length > 1);
}

function kindOfAll(files: Member[]): Workload['kind'] {
  const kind = files.length > 1 ? 'mix' : kindOf(files[0]);
  return kind === 'scenario' ? 'program' : kind;
}

/** The workloads that one choice stands for, each with its label and members. */
function expand({ text, label, folder }: WorkloadChoice): [string, Named[]][] {
  const terms = isFile(folder, text) ? [text] : text.split('+');
  const parts = terms.map((term) => {
    const [, count, rest] = (isFile(folder, term) ? null : /^\s*(\d+)\s*\*(.*)$/.exec(term)) ?? [
      '',
      '1',
      term,
    ];
    if (Number(count) < 1 || Number(count) > MAX_MIX)
      throw new InputError(`a mix takes 1 to ${MAX_MIX} copies of a workload, not ${count}`);
    return { count: Number(count), named: parseName(rest.trim(), folder, text) };
  });
  const [first] = parts;
  const group = groupMembers(first.named.name);
  if (group !== undefined && parts.length === 1) {
    if (label !== undefined) throw new InputError(`${first.named.name} is a group, so it takes no label`);
    return group.map((name) => {
      const named = { ...first.named, name };
      return [termLabel({ ...first, named }), Array<Named>(first.count).fill(named)];
    });
  }
  const members = parts.flatMap(({ count, named }) => {
    const names = mixMembers(named.name) ?? groupMembers(named.name) ?? [named.name];
    return Array.from({ length: count }, () => names.map((name) => ({ ...named, name }))).flat();
  });
  if (members.length > MAX_MIX) throw new InputError(`a mix has at most ${MAX_MIX} members, one a core`);
  return [[label ?? parts.map(termLabel).join('+'), members]];
}

function parseName(term: string, folder: string, whole: string): Named {
  const inputs = isFile(folder, term) ? [] : [...term.matchAll(REDIRECTION)].map(([, path]) => path);
  if (inputs.length > 1 || inputs[0] === '')
    throw new InputError(`"${whole}" must name one file as standard input; write PROGRAM < FILE`);
  const [head, ...tails] = isFile(folder, term)
    ? [term]
    : term.replace(REDIRECTION, '').split(/\s+--(?:\s+|$)/);
  const [name, ...assignments] = isFile(folder, head) ? [head] : head.split(/:(?=[^:=/\\]+=)/);
  if (name === '') throw new InputError(`"${whole}" lacks a workload's name; write a mix as a+b or 4*a`);
  const pairs = assignments.map((text) => /^(.*?)=(.*)$/s.exec(text)?.slice(1) ?? []);
  return {
    name: isFile(folder, name) || name.includes('/') ? resolve(folder, name) : name,
    parameters: Object.fromEntries(pairs.map(([key, value]) => [key.trim(), value.trim()])),
    guestArguments: tails.join(' -- ').match(/\S+/g) ?? [],
    standardInput: inputs.length > 0 ? resolve(folder, inputs[0]) : undefined,
  };
}

function isFile(folder: string, name: string): boolean {
  const path = resolve(folder, name);
  return existsSync(path) && !statSync(path).isDirectory();
}

/** Every run reads the input afresh, which a pipe or a device would not allow. */
function requireRegularFile(path: string): void {
  withFile(`read ${path}`, () => {
    if (!statSync(path).isFile()) throw new Error('it is not a regular file');
  });
}

function termLabel({ count, named }: { count: number; named: Named }): string {
  return count === 1 ? labelOf(named) : `${count}*${labelOf(named)}`;
}

function labelOf({ name, parameters, guestArguments, standardInput }: Named): string {
  const head = [basename(name), ...Object.entries(parameters).map((pair) => pair.join('='))].join(':');
  const redirection = standardInput === undefined ? [] : ['<', basename(standardInput)];
  return [head, ...guestArguments, ...redirection].join(' ');
}
