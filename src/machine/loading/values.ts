import { parseBytes, parseCount } from '../../kernel/quantities.js';
import { allowedValues, type ValueType } from '../../kernel/setting-list.js';
import { nearest } from '../../kernel/suggest.js';
import { fold, listItems, quote, refuse, type Tree } from './tree.js';

const TRUE_WORDS = ['true', 'yes', 'on', '1'];
const FALSE_WORDS = ['false', 'no', 'off', '0'];
const EMPTY_LIST = /^\s*\[\s*\]\s*$/;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Reads what was written for `key` as a value of its type, or refuses it. */
export function readValue(key: string, type: ValueType, tree: Tree): unknown {
  if (type.kind === 'list') {
    if (tree.kind === 'text' && (fold(tree.text) === 'none' || EMPTY_LIST.test(tree.text))) return [];
    return listItems(tree).map((item) => readValue(`each of ${key}`, type.element, item));
  }
  const value = tree.kind === 'text' ? readScalar(type, tree.text.trim()) : undefined;
  if (value !== undefined) return value;

  const rule = `${key} must be ${isWholeNumber(type) ? 'a whole number, ' : ''}${allowedValues(type)}`;
  if (tree.kind !== 'text')
    refuse(tree.where, `${rule}, not a ${tree.kind === 'list' ? 'list' : 'group of keys'}`);
  if (tree.text.trim() === '') refuse(tree.where, `${rule}, but has no value`);
  const hint = type.kind === 'choice' ? didYouMean(tree.text, type.names.map(String)) : '';
  return refuse(tree.where, `${rule}, not ${quote(tree.text)}${hint}`);
}

/** The end of a message: a suggestion, or nothing if no name is close. */
export function didYouMean(typed: string, names: readonly string[]): string {
  const name = nearestName(typed, names);
  return name === undefined ? '' : `; did you mean ${name}?`;
}

export function nearestName(typed: string, names: readonly string[]): string | undefined {
  const folded = nearest(fold(typed), names.map(fold));
  return names.find((name) => fold(name) === folded);
}

function isWholeNumber(type: ValueType): boolean {
  return type.kind === 'number' && type.integer && !type.bytes;
}

function readScalar(type: ValueType, text: string): unknown {
  switch (type.kind) {
    case 'number': {
      const value = readNumber(text, type.integer, type.bytes);
      return value !== null && value >= type.min && value <= type.max ? value : undefined;
    }
    case 'flag':
      if (TRUE_WORDS.includes(text.toLowerCase())) return true;
      return FALSE_WORDS.includes(text.toLowerCase()) ? false : undefined;
    case 'choice':
      return type.names.find((name) =>
        typeof name === 'number'
          ? name === readNumber(text, false, false)
          : fold(String(name)) === fold(text),
      );
    case 'either':
      return type.options.map((option) => readScalar(option, text)).find((value) => value !== undefined);
    case 'text':
      return text;
    case 'list':
    case 'structure':
      return undefined;
  }
}

function readNumber(text: string, integer: boolean, bytes: boolean): number | null {
  if (bytes) return parseBytes(text);
  if (!integer && DECIMAL.test(text)) return Number(text);
  const magnitude = parseCount(text.replace(/^-/, ''));
  return magnitude !== null && text.startsWith('-') ? 0 - magnitude : magnitude;
}

/** What a resolved machine has under a dotted key. */
export function valueAt(machine: unknown, key: string): unknown {
  return key
    .split('.')
    .reduce((parent, name) => (parent as Record<string, unknown> | undefined)?.[name], machine);
}
