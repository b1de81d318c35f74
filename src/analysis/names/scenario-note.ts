import { readElfNote } from '../../riscv/elf.js';

export interface NotedField {
  name: string;
  offset: number;
  bytes: number;
}

/** `count` elements, `stride` bytes apart. A record's element has fields. */
export interface NotedVariable {
  name: string;
  address: number;
  count: number;
  stride: number;
  fields: NotedField[];
}

/** What a compiled scenario says about itself. */
export interface ScenarioNote {
  phases: string[];
  /** In order of creation. */
  threads: string[];
  variables: NotedVariable[];
}

/** Null for an ordinary program, and for a note that is not well formed. */
export function readScenarioNote(name: string, image: Uint8Array): ScenarioNote | null {
  const bytes = readElfNote(name, image, { owner: 'Fetchline', type: 2 });
  if (bytes === null) return null;
  try {
    const note: unknown = JSON.parse(new TextDecoder().decode(bytes).replaceAll('\0', ''));
    return isNote(note) ? note : null;
  } catch {
    return null;
  }
}

/** The variable that holds an address, and the offset within its element. */
export function notedVariableAt(
  { variables }: ScenarioNote,
  address: number,
): { variable: NotedVariable; offset: number } | null {
  // Interleaved or padded variables overlap, so the one whose element starts nearest wins.
  let best: { variable: NotedVariable; offset: number } | null = null;
  for (const variable of variables) {
    const distance = address - variable.address;
    if (distance < 0 || distance >= variable.count * variable.stride) continue;
    const offset = distance % variable.stride;
    if (best === null || offset < best.offset) best = { variable, offset };
  }
  return best;
}

/** Such as `nodes[3].next`; null if no variable holds the address. */
export function notedNameAt(note: ScenarioNote, address: number): string | null {
  const found = notedVariableAt(note, address);
  if (found === null) return null;
  const { variable, offset } = found;
  const index = variable.count > 1 ? `[${(address - variable.address - offset) / variable.stride}]` : '';
  const field = variable.fields.find((part) => offset >= part.offset && offset < part.offset + part.bytes);
  const member = field?.name ? `.${field.name}` : '';
  return withOffset(variable.name + index + member, offset - (field?.offset ?? 0));
}

export function withOffset(name: string, offset: number): string {
  return offset === 0 ? name : `${name}+${offset}`;
}

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === 'string';
const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;

function listOf(check: Check): Check {
  return (value) => Array.isArray(value) && value.every(check);
}

function recordOf(checks: Record<string, Check>): Check {
  return (value) =>
    typeof value === 'object' &&
    value !== null &&
    Object.entries(checks).every(([key, check]) => check((value as Record<string, unknown>)[key]));
}

function isNote(value: unknown): value is ScenarioNote {
  const fields = listOf(recordOf({ name: isText, offset: isCount, bytes: isCount }));
  const variables = listOf(
    recordOf({ name: isText, address: isCount, count: isCount, stride: isCount, fields }),
  );
  return recordOf({ phases: listOf(isText), threads: listOf(isText), variables })(value);
}
