import { RISC_V, SectionType, SIZE } from './elf-format.js';
import type { ElfSymbol } from './elf-symbols.js';
import { ByteWriter } from './elf-writer-bytes.js';
import { debugSections, type LineRow } from './elf-writer-dwarf.js';

/** A section that is loaded, as a segment of its own. No two may share a page. */
export interface LoadedSection {
  name: string;
  address: number;
  /** The first bytes. The rest, up to `size`, are zero. */
  bytes: Uint8Array;
  size: number;
  kind: 'code' | 'data';
}

export interface Executable {
  entry: number;
  /** In order of address. */
  sections: readonly LoadedSection[];
  symbols: readonly ElfSymbol[];
  /** They go in `.note.fetchline`. */
  notes: readonly { owner: string; type: number; data: Uint8Array }[];
  /** In order of address, and all within the first code section. */
  lines: readonly LineRow[];
}

const PAGE = 4096;
const SYMBOL_TYPES = { label: 0, object: 1, function: 2 };
const GLOBAL = 0x10;
/** Segment flags (read, write, execute) and section flags (write, allocate, execute). */
const FLAGS = { code: { segment: 5, section: 6 }, data: { segment: 6, section: 3 } };

interface SectionHeader {
  name: string;
  type: SectionType;
  offset: number;
  size: number;
  flags?: number;
  address?: number;
  link?: number;
}

/** A static RV64 Linux executable. */
export function writeElf({ entry, sections, symbols, notes, lines }: Executable): Uint8Array {
  const file = new ByteWriter().bytes(new Uint8Array(SIZE.fileHeader + sections.length * SIZE.programHeader));
  const segments = new ByteWriter();
  const headers: SectionHeader[] = [];
  for (const { name, address, bytes, size, kind } of sections) {
    // A loader maps whole pages, so the offset and the address must agree within one.
    const offset = file.align(PAGE).bytes(new Uint8Array(address % PAGE)).length;
    file.bytes(bytes);
    segments.u32(1, FLAGS[kind].segment).u64(offset, address, address, bytes.length, size, PAGE);
    const flags = FLAGS[kind].section;
    if (bytes.length > 0)
      headers.push({ name, type: SectionType.Bytes, flags, address, offset, size: bytes.length });
    if (size === bytes.length) continue;
    const zeros = { address: address + bytes.length, offset: file.length, size: size - bytes.length };
    headers.push({ name: `.bss${name}`, type: SectionType.Zeros, flags, ...zeros });
  }
  const append = (name: string, type: SectionType, bytes: Uint8Array, link = 0): void => {
    headers.push({ name, type, offset: file.align(8).length, size: bytes.length, link });
    file.bytes(bytes);
  };

  const { table, names } = symbolTable(symbols, headers);
  append('.strtab', SectionType.Strings, names);
  append('.symtab', SectionType.Symbols, table, headers.length);
  if (notes.length > 0) append('.note.fetchline', SectionType.Note, noteSection(notes));
  const code = sections.find(({ kind }) => kind === 'code');
  const debug = code === undefined ? [] : debugSections(lines, code.address, code.address + code.size);
  for (const [name, bytes] of debug) append(name, SectionType.Bytes, bytes);

  const sectionNames = new ByteWriter().u8(0);
  const nameOffsets = [...headers.map(({ name }) => name), '.shstrtab'].map((name) =>
    addName(sectionNames, name),
  );
  append('.shstrtab', SectionType.Strings, sectionNames.finish());
  const sectionTable = file.align(8).length;
  file.bytes(new Uint8Array(SIZE.sectionHeader));
  headers.forEach(({ type, offset, size, flags = 0, address = 0, link = 0 }, index) => {
    const isSymbols = type === SectionType.Symbols;
    const alignment = isSymbols ? 8 : type === SectionType.Note ? 4 : 1;
    file.u32(nameOffsets[index], type).u64(flags, address, offset, size);
    file.u32(link, isSymbols ? 1 : 0).u64(alignment, isSymbols ? SIZE.symbol : 0);
  });

  // 64 bits, little-endian, version 1; an executable for RISC-V.
  const head = new ByteWriter().u8(0x7f, 0x45, 0x4c, 0x46, 2, 1, 1).align(16).u16(2, RISC_V).u32(1);
  head.u64(entry, SIZE.fileHeader, sectionTable).u32(0);
  head.u16(SIZE.fileHeader, SIZE.programHeader, sections.length);
  head.u16(SIZE.sectionHeader, headers.length + 1, headers.length);
  const image = file.finish();
  image.set(head.bytes(segments.finish()).finish());
  return image;
}

function symbolTable(
  symbols: readonly ElfSymbol[],
  loaded: readonly SectionHeader[],
): { table: Uint8Array; names: Uint8Array } {
  const names = new ByteWriter().u8(0);
  const table = new ByteWriter().bytes(new Uint8Array(SIZE.symbol));
  for (const { name, kind, address, size } of symbols) {
    const section = loaded.findLastIndex((header) => (header.address ?? 0) <= address) + 1;
    table.u32(addName(names, name)).u8(GLOBAL | SYMBOL_TYPES[kind], 0);
    table.u16(section).u64(address, size);
  }
  return { table: table.finish(), names: names.finish() };
}

function noteSection(notes: Executable['notes']): Uint8Array {
  const section = new ByteWriter();
  for (const { owner, type, data } of notes) {
    const name = new ByteWriter().text(owner).finish();
    section.u32(name.length, data.length, type).bytes(name).align(4).bytes(data).align(4);
  }
  return section.finish();
}

function addName(table: ByteWriter, name: string): number {
  const offset = table.length;
  table.text(name);
  return offset;
}
