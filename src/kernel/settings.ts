import * as z from 'zod';

/** Building blocks for settings schemas. Every setting has a default, limits and a description. */

export function integer(
  fallback: number,
  min: number,
  max: number,
  description: string,
): z.ZodDefault<z.ZodInt> {
  return z.int().min(min).max(max).default(fallback).describe(description);
}

/** An integer that users may write as `32KiB`. */
export function bytes(
  fallback: number,
  min: number,
  max: number,
  description: string,
): z.ZodDefault<z.ZodInt> {
  return z.int().min(min).max(max).default(fallback).meta({ description, unit: 'bytes' });
}

export function flag(fallback: boolean, description: string): z.ZodDefault<z.ZodBoolean> {
  return z.boolean().default(fallback).describe(description);
}

export function choice<const Name extends string>(
  names: readonly Name[],
  fallback: NoInfer<Name>,
  description: string,
): z.ZodType<Name, Name | undefined> {
  return z
    .enum(names as Name[])
    .default(fallback as never)
    .describe(description) as never;
}

/** A group of settings that may be left out as a whole. Unknown keys are refused. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodPrefault<z.ZodObject<Shape, z.core.$strict>> {
  return z.strictObject(shape).prefault({} as never) as never;
}
