import { InputError } from '../kernel/errors.js';
import { fold } from '../machine/loading/tree.js';
import { treePrefetchers } from '../prefetch/realtime/registry.js';
import { NO_PREFETCHING, type Variant, type Written } from '../study/experiment.js';
import { nameAndValue } from './option-values.js';

const MAX_VARIANTS = 4096;

/** The mechanisms that `all` may stand for. */
export type Choices = Record<
  'prefetchers' | 'throttles',
  readonly { name: string; levels: readonly string[] }[]
>;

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
export function variedVariants(texts: string[], mechanisms: Choices): Variant[] {
  const keys = texts.map((text) => nameAndValue('--vary', text)[0]);
  const twice = keys.find((key, index) => keys.slice(0, index).map(fold).includes(fold(key)));
  if (twice !== undefined)
    throw new InputError(`--vary ${twice} is given twice; list its values in one option`);
  const axes = texts.map((text) => axisOf(text, mechanisms));
  if (axes.reduce((count, axis) => count * axis.length, 1) > MAX_VARIANTS)
    throw new InputError(`--vary makes more than ${MAX_VARIANTS} variants; give fewer values`);
  if (axes.length === 0) return [];
  return axes.reduce((variants, axis) =>
    variants.flatMap((variant) =>
      axis.map(({ name, settings, isOptional }) => ({
        isOptional: variant.isOptional || isOptional,
        name: `${variant.name} ${name}`,
        settings: [...variant.settings, ...settings],
      })),
    ),
  );
}

function axisOf(text: string, mechanisms: Choices): Variant[] {
  const [key, list] = nameAndValue('--vary', text).map((part) => part.trim());
  const [, level, slot] = /^(\w+)\.(prefetcher|throttle)$/.exec(key.toLowerCase()) ?? [];
  const typed = list.split(',').map((value) => value.trim());
  if (typed.includes('')) throw new InputError(`--vary ${key} has an empty value; write ${key}=A,B`);
  const values = typed.flatMap((value) =>
    slot && fold(value) === 'all' ? fitting(level, slot, mechanisms) : [value],
  );
  return [...new Set(values)].map((value) => ({
    // A mechanism's name speaks for itself, and a number does not. Unthrottled is not without prefetching.
    name: slot === 'prefetcher' || (slot && value !== NO_PREFETCHING) ? value : `${key}=${value}`,
    settings: [{ text: `${key}=${value.replaceAll('+', ',')}`, where: `--vary ${key}=${value}` }],
    isOptional: !typed.includes(value),
  }));
}

function fitting(level: string, slot: string, { prefetchers, throttles }: Choices): string[] {
  const names = (slot === 'throttle' ? throttles : [...prefetchers, ...treePrefetchers])
    .filter(({ levels }) => levels.some((each: string) => each === level))
    .map(({ name }) => name);
  if (names.length === 0) throw new InputError(`--vary: no ${slot} fits ${level}`);
  return names;
}
