import * as z from 'zod';

/*
 * Building blocks for settings schemas. Every setting has a default, limits and a description. Each start
 * builds hundreds, and each call in a zod chain copies the schema: so these share parts, and use `register`.
 */

const BOOLEAN = z.boolean();
const ranges = new Map<string, z.ZodInt>();

function range(min: number, max: number): z.ZodInt {
  const key = `${min} ${max}`;
  const schema = ranges.get(key) ?? z.int().check(z.gte(min), z.lte(max));
  ranges.set(key, schema);
  return schema;
}

export function integer(
  fallback: number,
  min: number,
  max: number,
  description: string,
): z.ZodDefault<z.ZodInt> {
  return range(min, max).default(fallback).register(z.globalRegistry, { description });
}

/** An integer that users may write as `32KiB`. */
export function bytes(
  fallback: number,
  min: number,
  max: number,
  description: string,
): z.ZodDefault<z.ZodInt> {
  return range(min, max).default(fallback).register(z.globalRegistry, { description, unit: 'bytes' });
}

export function flag(fallback: boolean, description: string): z.ZodDefault<z.ZodBoolean> {
  return BOOLEAN.default(fallback).register(z.globalRegistry, { description });
}

export function choice<const Name extends string>(
  names: readonly Name[],
  fallback: NoInfer<Name>,
  description: string,
): z.ZodType<Name, Name | undefined> {
  return z
    .enum(names as Name[])
    .default(fallback as never)
    .register(z.globalRegistry, { description }) as never;
}

/** A group of settings that may be left out as a whole. Unknown keys are refused. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodPrefault<z.ZodObject<Shape, z.core.$strict>> {
  return z.strictObject(shape).prefault({} as never) as never;
}
