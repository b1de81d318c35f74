import { InputError } from '../../kernel/errors.js';
import { LineTable } from '../../riscv/dwarf-lines.js';
import { readElf, readElfSection } from '../../riscv/elf.js';
import { readableName, SymbolTable } from '../../riscv/elf-symbols.js';
import { notedNameAt, readScenarioNote, withOffset, type ScenarioNote } from './scenario-note.js';

export type { ScenarioNote };

/** Names for a program's addresses. Each table is read when it is first needed; none is snapshot state. */
export class ProgramNames {
  readonly #name: string;
  readonly #image: Uint8Array;
  #symbols: SymbolTable | undefined;
  #lines: LineTable | undefined;
  #note: ScenarioNote | null | undefined;

  constructor(name: string, image: Uint8Array) {
    this.#name = name;
    this.#image = image;
  }

  /** Null unless the program is a compiled scenario. */
  get note(): ScenarioNote | null {
    if (this.#note === undefined) this.#note = orNull(() => readScenarioNote(this.#name, this.#image));
    return this.#note;
  }

  /** `counters`, `counters+8` or, in a scenario, `nodes[3].next`. Null on the heap and the stacks. */
  variableAt(address: number): string | null {
    const noted = this.note && notedNameAt(this.note, address);
    if (noted !== null) return noted;
    const symbol = this.symbols.at(address);
    if (symbol?.kind !== 'object') return null;
    return withOffset(sourceName(symbol), address - symbol.address);
  }

  /** `file.c:12`; without a line table `function+0x1c`, and without symbols the address. */
  sourceAt(pc: number): string {
    const source = this.lines.at(pc);
    if (source !== null) return `${source.file.split(/[/\\]/).at(-1)}:${source.line}`;
    return this.symbols.describe(pc) ?? `0x${pc.toString(16)}`;
  }

  private get symbols(): SymbolTable {
    return (this.#symbols ??= orNull(() => readElf(this.#name, this.#image).symbols) ?? new SymbolTable([]));
  }

  private get lines(): LineTable {
    const section = (name: string): Uint8Array =>
      orNull(() => readElfSection(this.#name, this.#image, name)) ?? new Uint8Array(0);
    return (this.#lines ??= new LineTable({
      lines: section('.debug_line'),
      lineStrings: section('.debug_line_str'),
      strings: section('.debug_str'),
    }));
  }
}

/** As the source spells it. GCC numbers a function's static variables: `count.0`. */
export function sourceName(symbol: { name: string }): string {
  return readableName(symbol.name).replace(/\.\d+$/, '');
}

/** A damaged table costs its names, and nothing more. */
function orNull<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}
