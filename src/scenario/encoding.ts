import { createRequire } from 'node:module';
import type * as Protobuf from 'protobufjs';
import { errorMessage, InputError } from '../kernel/errors.js';
import { formatBytes } from '../kernel/quantities.js';
import { descriptor } from './program-descriptor.js';
import { LIMITS } from './program-limits.js';
import type { ScenarioProgram } from './program.js';
import { ensure } from './validate-code.js';
import { checkProgram } from './validate.js';

export { threadCount } from './program-values.js';

export const SCENARIO_MAGIC = 'Fetchline scenario\n';
type Message = Record<string, unknown>;

/** `head` needs the first `SCENARIO_MAGIC.length` bytes of the file. */
export function isScenarioProgram(head: Uint8Array): boolean {
  return Buffer.from(head.subarray(0, SCENARIO_MAGIC.length)).toString('latin1') === SCENARIO_MAGIC;
}

export function encodeScenario(program: ScenarioProgram): Uint8Array {
  const type = programType();
  const message = type.fromObject(withoutBigints(program) as Message);
  return Buffer.concat([Buffer.from(SCENARIO_MAGIC), type.encode(message).finish()]);
}

/** Reads bytes from anywhere; what it returns keeps every rule of scenario.proto. */
export function decodeScenario(name: string, bytes: Uint8Array): ScenarioProgram {
  const type = programType();
  try {
    ensure(isScenarioProgram(bytes), 'it does not start like one');
    ensure(bytes.length <= LIMITS.encodedBytes, `it is larger than ${formatBytes(LIMITS.encodedBytes)}`);
    const message = type.decode(bytes.subarray(SCENARIO_MAGIC.length));
    const program = readMessage(type, message as unknown as Message) as ScenarioProgram;
    checkProgram(program);
    return program;
  } catch (error) {
    const reason = error instanceof InputError ? error.message : `it is damaged (${errorMessage(error)})`;
    throw new InputError(`${name} is not a valid scenario program: ${reason}.`);
  }
}

/** Required here, so that runs of other workloads never load protobufjs. */
function programType(): Protobuf.Type {
  const { Root } = createRequire(import.meta.url)('protobufjs/light.js') as typeof Protobuf;
  return Root.fromJSON(descriptor).resolveAll().lookupType('ScenarioProgram');
}

function withoutBigints(item: unknown): unknown {
  if (typeof item === 'bigint') return item.toString();
  if (typeof item !== 'object' || item === null) return item;
  if (Array.isArray(item)) return item.map(withoutBigints);
  return Object.fromEntries(Object.entries(item).map(([key, part]) => [key, withoutBigints(part)]));
}

/** Gives a decoded message the shape that program.ts promises, or says what it lacks. */
function readMessage(type: Protobuf.Type, message: Message): Message {
  const result: Message = {};
  for (const field of type.fieldsArray) {
    const { name, partOf } = field;
    const item = message[name];
    if (partOf && !Object.hasOwn(message, name)) continue;
    if (partOf?.name === 'kind') {
      ensure(result.kind === undefined, `a ${type.name} is of two kinds`);
      result.kind = name;
    }
    if (field.map) result[name] = { ...(item as Message) };
    else if (field.repeated) result[name] = (item as unknown[]).map((one) => readValue(field, one));
    else result[name] = readValue(field, item);
  }
  if (type.oneofs?.kind)
    ensure(result.kind !== undefined, `a ${type.name} is of no kind that this Fetchline knows`);
  return result;
}

function readValue({ name, type, resolvedType }: Protobuf.Field, item: unknown): unknown {
  if (type === 'sint64') return BigInt(String(item));
  if (typeof item === 'string')
    ensure(item.length <= LIMITS.textLength, `a text is longer than ${LIMITS.textLength}`);
  if (!resolvedType) return item;
  const known = 'valuesById' in resolvedType ? resolvedType.valuesById[item as number] : item;
  ensure(known !== undefined && known !== null, `a ${name} is missing or unknown`);
  return 'valuesById' in resolvedType ? known : readMessage(resolvedType, item as Message);
}
