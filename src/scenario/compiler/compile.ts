import { Assembler, type Label } from '../../riscv/assembler.js';
import type { ElfSymbol } from '../../riscv/elf-symbols.js';
import { writeElf, type Executable, type LoadedSection } from '../../riscv/elf-writer.js';
import { dataBytes, initialData, roundUp, threadCount } from '../program-values.js';
import type { ScenarioProgram } from '../program.js';
import { ALLOCATABLE, CODE_ADDRESS, DATA_ADDRESS, PAGE, Reg } from './conventions.js';
import type { Latencies } from './delay.js';
import type { Block } from './flow-graph.js';
import { lowerRoutine } from './lower.js';
import { writeRoutine, type CodeSection } from './routine-writer.js';
import { RuntimeData, SPACING } from './runtime-data.js';
import { writeRuntime } from './runtime.js';

export interface VariableLayout {
  name: string;
  address: number;
  count: number;
  stride: number;
  fields: { name: string; offset: number; bytes: number }[];
}

/** What the image's second note holds, as JSON. */
export interface ScenarioLayout {
  phases: string[];
  /** Their names, in order of creation. */
  threads: string[];
  /** In the program's order. */
  variables: VariableLayout[];
}

export interface CompiledScenario extends ScenarioLayout {
  /** A static RV64 Linux executable. */
  image: Uint8Array;
}

const enum Note {
  Region = 1,
  Layout = 2,
}

/** Unmapped bytes after the variables, so that running off their end is a fault. */
const GUARD_BYTES = 2 ** 24;

/** Compiles a valid program. The latencies size its delays; the image depends on nothing else. */
export function compileScenario(
  program: ScenarioProgram,
  latencies: Latencies = { divide: 16, multiply: 3 },
): CompiledScenario {
  const runtime = new RuntimeData(
    program,
    roundUp(DATA_ADDRESS + dataBytes(program), PAGE) + GUARD_BYTES,
    latencies,
  );
  const lowered = program.routines.map((routine) => lowerRoutine(program, routine, runtime));
  const assembler = new Assembler();
  const fail = assembler.newLabel();
  const section: CodeSection = {
    assembler,
    available: availableRegisters(lowered),
    routines: [],
    lines: [],
    fail,
  };
  program.routines.forEach((routine, index) => writeRoutine(section, routine, lowered[index]));

  const slots = section.routines.reduce((most, { endSlot }) => Math.max(most, endSlot), 0);
  // The gap also leaves room for the messages that the runtime adds.
  const stacks = {
    address: roundUp(runtime.end, PAGE) + GUARD_BYTES,
    bytesEach: roundUp(8 * slots, SPACING),
  };
  const entry = assembler.here();
  section.lines.push({ label: entry, location: null });
  writeRuntime(assembler, program, runtime, stacks, fail);
  const end = assembler.here();

  const { code, offsetOf } = assembler.assemble();
  const addressOf = (label: Label): number => CODE_ADDRESS + offsetOf(label);
  const functionAt = (name: string, from: Label, to: Label): ElfSymbol => ({
    name,
    kind: 'function',
    address: addressOf(from),
    size: offsetOf(to) - offsetOf(from),
  });
  const runtimeBytes = runtime.bytes((routine) => addressOf(section.routines[routine].start), addressOf(end));
  const ownSections = [
    dataSection('.runtime', runtime.address, runtimeBytes, runtimeBytes.length),
    dataSection('.stacks', stacks.address, new Uint8Array(0), threadCount(program) * stacks.bytesEach),
  ];
  const layout = layoutOf(program);
  const image = writeElf({
    entry: addressOf(entry),
    sections: [
      { name: '.text', kind: 'code', address: CODE_ADDRESS, bytes: code, size: code.length },
      ...variablesSection(program),
      ...ownSections,
    ],
    symbols: [
      ...section.routines.map((routine, i) =>
        functionAt(program.routines[i].name, routine.start, routine.end),
      ),
      functionAt('_start', entry, end),
      ...layout.variables.map(({ name, address, count, stride }) => objectAt(name, address, count * stride)),
      ...ownSections.map(({ name, address, size }) => objectAt(`fetchline_${name.slice(1)}`, address, size)),
    ],
    notes: notesFor(layout),
    lines: section.lines.map(({ label, location }) => ({
      address: addressOf(label),
      source: location && { file: program.files[location.file], line: location.line },
    })),
  });
  return { image, ...layout };
}

function availableRegisters(routines: readonly Block[][]): number[] {
  const read = new Set<number>();
  for (const { body, exit } of routines.flat()) {
    for (const { sources } of [...body, exit]) for (const source of sources) read.add(source);
  }
  const reserved = [Reg.IndexInGroup, Reg.RandomState].filter((register) => read.has(register));
  return ALLOCATABLE.filter((register) => !reserved.includes(register));
}

function layoutOf({ phases, groups, variables }: ScenarioProgram): ScenarioLayout {
  return {
    phases,
    threads: groups.flatMap(({ name, count }) =>
      Array.from({ length: count }, (_, index) => (count === 1 ? name : `${name}[${index}]`)),
    ),
    variables: variables.map(({ name, offset, count, stride, fields }) => ({
      name,
      address: DATA_ADDRESS + offset,
      count,
      stride,
      fields: fields.map((field) => ({ name: field.name, offset: field.offset, bytes: field.bytes })),
    })),
  };
}

/** The file holds the variables only as far as the last that has an initial value. */
function variablesSection(program: ScenarioProgram): LoadedSection[] {
  if (dataBytes(program) === 0) return [];
  const last = program.variables.findLastIndex(({ initial }) => initial.length > 0);
  const stored = dataBytes({ variables: program.variables.slice(0, last + 1) });
  const bytes = initialData(program, DATA_ADDRESS).subarray(0, stored);
  return [dataSection('.data', DATA_ADDRESS, bytes, dataBytes(program))];
}

function dataSection(name: string, address: number, bytes: Uint8Array, size: number): LoadedSection {
  return { name, kind: 'data', address, bytes, size };
}

function objectAt(name: string, address: number, size: number): ElfSymbol {
  return { name, kind: 'object', address, size };
}

function notesFor(layout: ScenarioLayout): Executable['notes'] {
  return [
    { owner: 'Fetchline', type: Note.Region, data: new Uint8Array(0) },
    { owner: 'Fetchline', type: Note.Layout, data: new TextEncoder().encode(JSON.stringify(layout)) },
  ];
}
