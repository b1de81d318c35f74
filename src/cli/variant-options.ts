import { InputError } from '../kernel/errors.js';
import { fold } from '../machine/loading/tree.js';
import { prefetcherDefinitions, throttleDefinitions } from '../prefetch/registry.js';
import type { Variant, Written } from '../study/experiment.js';
import { nameAndValue } from './option-values.js';

const MAX_VARIANTS = 4096;

export function commonSettings(texts: string[] = []): Written[] {
  return texts.map((text) => ({ text, where: `--set ${text}` }));
}

/** `--variant "NAME:KEY=VALUE KEY=VALUE"` */
export function namedVariants(texts: string[] = []): Variant[] {
  return texts.map((text) => {
    const [, name, rest] = /^([^:]+):(.*)$/s.exec(text) ?? [];
    const settings = (rest as string | undefined)?.split(/\s+(?=[^\s=]+=)/).filter((each) => each.trim());
    if (settings === undefined || settings.some((each) => !each.includes('=')))
      throw new InputError(`--variant takes "NAME:KEY=VALUE KEY=VALUE", not "${text}"`);
    return {
      name: name.trim(),
      settings: settings.map((each) => ({ text: each.trim(), where: `--variant ${name}` })),
    };
  });
}

/** Every combination of the values of `--vary KEY=A,B` options. */
export function variedVariants(texts: string[] = []): Variant[] {
  const axes = texts.map(axisOf);
  if (axes.reduce((count, axis) => count * axis.length, 1) > MAX_VARIANTS)
    throw new InputError(`--vary makes more than ${MAX_VARIANTS} variants; give fewer values`);
  if (axes.length === 0) return [];
  return axes.reduce((variants, axis) =>
    variants.flatMap((variant) =>
      axis.map(({ name, settings }) => ({
        name: `${variant.name} ${name}`,
        settings: [...variant.settings, ...settings],
      })),
    ),
  );
}

function axisOf(text: string, index: number, all: string[]): Variant[] {
  const [key, list] = nameAndValue('--vary', text).map((part) => part.trim());
  if (all.slice(0, index).some((earlier) => fold(earlier.split('=')[0]) === fold(key)))
    throw new InputError(`--vary ${key} is given twice; list its values in one option`);
  const [, level, slot] = /^(\w+)\.(prefetcher|throttle)$/.exec(key.toLowerCase()) ?? [];
  const values = list.split(',').flatMap((typed) => {
    const value = typed.trim();
    if (value === '') throw new InputError(`--vary ${key} has an empty value; write ${key}=A,B`);
    return slot && value.toLowerCase() === 'all' ? fitting(level, slot) : [value];
  });
  return [...new Set(values)].map((value) => ({
    // A mechanism's name speaks for itself, and a number does not.
    name: slot ? value : `${key}=${value}`,
    settings: [{ text: `${key}=${value.replaceAll('+', ',')}`, where: `--vary ${key}=${value}` }],
  }));
}

function fitting(level: string, slot: string): string[] {
  const names = (slot === 'throttle' ? throttleDefinitions : prefetcherDefinitions)
    .filter(({ levels }) => levels.some((each) => each === level))
    .map(({ name }) => name);
  if (names.length === 0) throw new InputError(`--vary: no ${slot} fits ${level}`);
  return names;
}
