import * as z from 'zod';
import { formatBytes } from './quantities.js';

/** What a settings schema holds, as plain data: loaders, listings and the manual all work from this. */

export type Literal = string | number | boolean | null;

export type ValueType =
  | { kind: 'number'; integer: boolean; bytes: boolean; min: number; max: number }
  | { kind: 'flag' | 'text' | 'structure' }
  | { kind: 'choice'; names: Literal[] }
  | { kind: 'list'; element: ValueType }
  | { kind: 'either'; options: ValueType[] };

/** From the meta `onlyWith: { key: value or values }`, whose key names a sibling, or a path after `/`. */
export interface Condition {
  /** A sibling that may meet the condition in place of `key`, written `key|other`. */
  orKey?: string;
  key: string;
  values: Literal[];
}

export interface Setting {
  /** The dotted path from the schema's root. */
  key: string;
  type: ValueType;
  default: unknown;
  description: string;
  /** The setting has an effect only where all of these hold. */
  conditions: Condition[];
}

export interface SettingDescription {
  key: string;
  default: unknown;
  description: string;
  allowed: string;
  /** Every value, where they can be listed. */
  choices?: string[];
}

/** zod compiles a parser for each object on first use, which a schema that is used once never repays. */
export const PARSE_ONCE = { jitless: true };

interface Meta {
  description?: string;
  unit?: string;
  onlyWith?: Record<string, Literal | Literal[]>;
}

/**
 * The leaves of an object schema whose every key may be left out, in the schema's order. A flag called
 * `enabled` is a condition of the rest of its section.
 */
export function listSettings(schema: z.ZodType): Setting[] {
  const settings: Setting[] = [];
  const visit = (node: z.ZodType, path: string[], fallback: unknown, inherited: Condition[]): void => {
    const { inner, meta } = unwrap(node);
    const conditions = [...inherited, ...conditionsOf(meta, path.slice(0, -1))];
    if (inner instanceof z.ZodObject) {
      const switchedOn = { key: [...path, 'enabled'].join('.'), values: [true] };
      for (const [name, child] of Object.entries(inner.shape)) {
        const gated = 'enabled' in inner.shape && name !== 'enabled';
        const value = (fallback as Record<string, unknown>)[name];
        visit(child, [...path, name], value, gated ? [...conditions, switchedOn] : conditions);
      }
    } else {
      const description = meta.description ?? '';
      const key = path.join('.');
      const others = conditions.filter((condition) => condition.key !== key);
      settings.push({ key, type: typeOf(node), default: fallback, description, conditions: others });
    }
  };
  visit(schema, [], schema.parse({}, PARSE_ONCE), []);
  return settings;
}

function unwrap(schema: z.ZodType): { inner: z.ZodType; meta: Meta } {
  const own = schema.meta() as Meta | undefined;
  const wraps =
    schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault || schema instanceof z.ZodOptional;
  if (!wraps) return { inner: schema, meta: own ?? {} };
  const { inner, meta } = unwrap(schema.unwrap() as z.ZodType);
  return { inner, meta: { ...meta, ...own } };
}

function conditionsOf({ onlyWith = {} }: Meta, parent: string[]): Condition[] {
  const pathOf = (key: string): string =>
    key.startsWith('/') ? key.slice(1).replaceAll('/', '.') : [...parent, key].join('.');
  return Object.entries(onlyWith).map(([keys, values]) => {
    const [key, orKey] = keys.split('|').map(pathOf);
    return { key, ...(orKey === undefined ? {} : { orKey }), values: [values].flat() };
  });
}

function typeOf(schema: z.ZodType, outerUnit?: string): ValueType {
  const { inner, meta } = unwrap(schema);
  const unit = meta.unit ?? outerUnit;
  const part = (child: unknown): ValueType => typeOf(child as z.ZodType, unit);
  if (inner instanceof z.ZodNumber) {
    const [min, max] = [inner.minValue ?? -Infinity, inner.maxValue ?? Infinity];
    return { kind: 'number', integer: inner.isInt, bytes: unit === 'bytes', min, max };
  }
  if (inner instanceof z.ZodBoolean) return { kind: 'flag' };
  if (inner instanceof z.ZodString) return { kind: 'text' };
  if (inner instanceof z.ZodEnum) return { kind: 'choice', names: inner.options };
  if (inner instanceof z.ZodLiteral) return { kind: 'choice', names: [...inner.values] as Literal[] };
  if (inner instanceof z.ZodArray) return { kind: 'list', element: part(inner.element) };
  if (inner instanceof z.ZodUnion) return { kind: 'either', options: inner.options.map(part) };
  if (inner instanceof z.ZodNullable) {
    return { kind: 'either', options: [part(inner.unwrap()), { kind: 'choice', names: [null] }] };
  }
  return { kind: 'structure' };
}

/** What a setting takes, in words: `1 to 64`, `lru or random`. */
export function allowedValues(type: ValueType): string {
  switch (type.kind) {
    case 'number':
      return `${formatValue(type, type.min)} to ${formatValue(type, type.max)}`;
    case 'flag':
      return 'true or false';
    case 'text':
      return 'any text';
    case 'structure':
      return 'a JSON value';
    case 'choice':
      return alternatives(type.names);
    case 'list':
      return `a list, each ${allowedValues(type.element)}`;
    case 'either':
      return type.options.map(allowedValues).join(', or ');
  }
}

/** A value as a user would type it. */
export function formatValue(type: ValueType, value: unknown): string {
  if (type.kind === 'number' && type.bytes && typeof value === 'number') return formatBytes(value);
  if (type.kind === 'list' && Array.isArray(value)) {
    return value.map((element) => formatValue(type.element, element)).join(',') || 'none';
  }
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function alternatives(values: readonly Literal[]): string {
  const names = values.map(String);
  return names.length < 2 ? names.join('') : `${names.slice(0, -1).join(', ')} or ${names.at(-1)}`;
}

export function describeSetting(setting: Setting): SettingDescription {
  const conditions = setting.conditions.map(
    ({ key, orKey, values }) => `${key}${orKey ? ` or ${orKey}` : ''} is ${alternatives(values)}`,
  );
  const only = conditions.length === 0 ? '' : `; only where ${conditions.join(' and ')}`;
  const { key, description, type } = setting;
  const described = { key, default: setting.default, description, allowed: allowedValues(type) + only };
  if (type.kind === 'choice') return { ...described, choices: type.names.map(String) };
  return type.kind === 'flag' ? { ...described, choices: ['true', 'false'] } : described;
}
