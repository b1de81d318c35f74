import protobuf from 'protobufjs/light.js';

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isWholeUpTo = (max: number) => (value: unknown) =>
  (typeof value === 'number' || typeof value === 'string') && /^\d+$/.test(String(value)) && +value <= max;

const SCALARS: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === 'string',
  bytes: (value) => typeof value === 'string' && !/[^A-Za-z0-9+/=]/.test(value),
  bool: (value) => typeof value === 'boolean',
  double: (value) => typeof value === 'number',
  uint32: isWholeUpTo(2 ** 32 - 1),
  uint64: isWholeUpTo(Number.MAX_SAFE_INTEGER),
};

/** Says how `json` differs from a message of this type. protobufjs alone would coerce whatever it is given. */
export function jsonMismatch(type: protobuf.Type, json: unknown, path: string): string | undefined {
  if (!isRecord(json)) return `${path} must be an object`;
  for (const [name, value] of Object.entries(json)) {
    if (!Object.hasOwn(type.fields, name)) {
      return `${path} has no field "${name.slice(0, 40)}"; it has: ${Object.keys(type.fields).join(', ')}`;
    }
    const mismatch = value === null ? undefined : fieldMismatch(type.fields[name], value, `${path}.${name}`);
    if (mismatch !== undefined) return mismatch;
  }
  const crowded = type.oneofsArray.find(({ oneof }) => oneof.filter((name) => json[name] != null).length > 1);
  return crowded && `${path} may have only one of: ${crowded.oneof.join(', ')}`;
}

function fieldMismatch(field: protobuf.Field, value: unknown, path: string): string | undefined {
  if (field.repeated && !Array.isArray(value)) return `${path} must be an array`;
  if (field.map && !isRecord(value)) return `${path} must be an object`;
  const elements: unknown[] = field.repeated || field.map ? Object.values(value as object) : [value];
  for (const element of elements) {
    const mismatch = elementMismatch(field, element, path);
    if (mismatch !== undefined) return mismatch;
  }
  return undefined;
}

function elementMismatch(field: protobuf.Field, value: unknown, path: string): string | undefined {
  const type = field.resolvedType;
  if (type instanceof protobuf.Type) return jsonMismatch(type, value, path);
  const fits = type === null ? SCALARS[field.type](value) : Object.hasOwn(type.values, String(value));
  return fits ? undefined : `${path} must be of type ${field.type}`;
}
