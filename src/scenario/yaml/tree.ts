import { isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, type Node, parseDocument } from 'yaml';
import { InputError } from '../../kernel/errors.js';
import { unknownName } from '../builder/checks.js';
import { locate, LocatedError, type SourceLine } from '../builder/location.js';

const MAX_DEPTH = 80;

/** Keywords are the same in any letter case, and with or without `-` and `_`. */
export function keyword<K extends string>(word: string, known: readonly K[]): K | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  return known.find((name) => plain(name) === plain(word.trim()));
}

export function knownKeyword<K extends string>(what: string, word: string, known: readonly K[]): K {
  const found = keyword(word, known);
  if (found === undefined) throw unknownName(what, word, known);
  return found;
}

export interface Entry {
  key: string;
  where: SourceLine;
  item: Item;
}

/** A part of the file with its line. Every scalar is text, so that 64-bit numbers stay exact. */
export class Item {
  constructor(
    readonly where: SourceLine,
    private readonly content: string | { items: Item[] } | { entries: Entry[] },
  ) {}

  get kind(): 'text' | 'list' | 'map' {
    return typeof this.content === 'string' ? 'text' : 'items' in this.content ? 'list' : 'map';
  }

  text(): string {
    if (typeof this.content !== 'string') this.fail(`expected a single value here, not a ${this.kind}.`);
    return this.content;
  }

  /** One thing stands for a list of it. */
  list(): Item[] {
    if (this.content === '') return [];
    return typeof this.content === 'object' && 'items' in this.content ? this.content.items : [this];
  }

  entries(): Entry[] {
    if (this.content === '') return [];
    if (typeof this.content === 'string' || 'items' in this.content)
      this.fail('expected "name: value" pairs here.');
    return this.content.entries;
  }

  /** The values of a map, by keyword. */
  keys<K extends string, R extends K = never>(
    known: readonly K[],
    required: readonly R[] = [],
  ): Partial<Record<K, Item>> & Record<R, Item> {
    const found: Partial<Record<K, Item>> = {};
    for (const { key, where, item } of this.entries()) {
      const name = keyword(key, known);
      if (name === undefined) throw locate(unknownName('key', key, known), where);
      if (found[name]) throw new LocatedError(where, `"${name}" is given twice.`);
      found[name] = item;
    }
    for (const name of required) if (!found[name]) this.fail(`"${name}" is missing here.`);
    return found as Partial<Record<K, Item>> & Record<R, Item>;
  }

  /** Reports a mistake of `action` at this line, unless it already has one. */
  blame<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw error instanceof InputError ? locate(error, this.where) : error;
    }
  }

  fail(message: string): never {
    throw new LocatedError(this.where, message);
  }
}

export function parseTree(file: string, text: string): Item {
  refuseDeepNesting(file, text);
  const lineCounter = new LineCounter();
  const at = (offset: number): SourceLine => ({ file, line: lineCounter.linePos(offset).line });
  // The parser's own test for repeated keys takes quadratic time.
  const document = parseDocument(text, {
    schema: 'failsafe',
    lineCounter,
    prettyErrors: false,
    uniqueKeys: false,
  });
  const [error] = document.errors;
  if (error) {
    const message =
      error.code === 'MULTIPLE_DOCS' ? 'a second document starts here, and a file holds one' : error.message;
    throw new LocatedError(at(error.pos[0]), `this is not valid YAML: ${message}.`);
  }
  const convert = (node: Node | null, outer: SourceLine, depth: number): Item => {
    const where = node?.range ? at(node.range[0]) : outer;
    if (depth > MAX_DEPTH) throw tooDeep(where);
    if (node && (isAlias(node) || node.anchor || node.tag)) {
      throw new LocatedError(
        where,
        'YAML gives a leading !, & or * a meaning of its own. Put the value in quotes.',
      );
    }
    if (isSeq(node))
      return new Item(where, { items: node.items.map((item) => convert(item as Node, where, depth + 1)) });
    if (!isMap(node)) return new Item(where, isScalar(node) ? String(node.value ?? '').trim() : '');
    const seen = new Set<string>();
    const entries = node.items.map((pair) => {
      const name = convert(pair.key as Node, where, depth + 1);
      const key = name.text();
      if (seen.has(key)) name.fail(`"${key}" is given twice.`);
      seen.add(key);
      return { key, where: name.where, item: convert(pair.value as Node | null, name.where, depth + 1) };
    });
    return new Item(where, { entries });
  };
  return convert(document.contents, { file, line: 1 }, 0);
}

/** Before parsing, which recurses. */
function refuseDeepNesting(file: string, text: string): void {
  let [line, brackets, dashes] = [1, 0, 0];
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') brackets++;
    else if (token === ']' || token === '}') brackets--;
    else if (token === '-' || token === '?') dashes++;
    else if (token.includes('\n')) [line, dashes] = [line + token.split('\n').length - 1, 0];
    if (brackets + dashes > MAX_DEPTH) throw tooDeep({ file, line });
  }
}

const tooDeep = (where: SourceLine): InputError =>
  new LocatedError(where, `the file nests more than ${MAX_DEPTH} levels deep.`);
