import { InputError } from '../../kernel/errors.js';
import { param, type Parameter, parseFlag, spelling } from '../builder/parameters.js';
import { type Item, knownKeyword } from './tree.js';

export function readParameter(item: Item, readChoices: (list: Item) => string[]): Parameter {
  const keys =
    item.kind === 'map'
      ? item.keys(['default', 'description', 'min', 'max', 'unit', 'choices'], ['default'])
      : { default: item };
  const [fallback, description] = [keys.default.text(), keys.description?.text()];
  const flag = /^\d/.test(fallback) ? undefined : parseFlag(fallback);
  if ((keys.choices || flag !== undefined) && (keys.min || keys.max || keys.unit)) {
    throw new InputError('only a number has a min, a max or a unit.');
  }
  if (keys.choices) {
    const choices = readChoices(keys.choices);
    return param.choice(spelling(fallback, choices) ?? fallback, choices, { description });
  }
  if (flag !== undefined) return param.flag(flag, { description });
  const make =
    keys.unit && knownKeyword('unit', keys.unit.text(), ['count', 'bytes']) === 'bytes'
      ? param.bytes
      : param.number;
  const read = (number: Item): number =>
    make(0, { min: -Infinity }).parse(number.text()) ??
    number.fail(`"${number.text()}" is not a whole number. A parameter that is a word needs "choices".`);
  return make(read(keys.default), {
    description,
    min: keys.min && read(keys.min),
    max: keys.max && read(keys.max),
  });
}
