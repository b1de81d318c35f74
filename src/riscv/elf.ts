import { ElfFile } from './elf-file.js';
import { RISC_V, SectionType, SIZE } from './elf-format.js';
import { SymbolTable, type ElfSymbol } from './elf-symbols.js';

export interface Segment {
  address: number;
  /** What the file holds. The rest, up to `size`, is zero. */
  bytes: Uint8Array;
  size: number;
  writable: boolean;
  executable: boolean;
}

export interface ElfNote {
  owner: string;
  type: number;
}

/** A static RV64 Linux executable. */
export interface ElfProgram {
  entry: number;
  /** In order of address. */
  segments: Segment[];
  /** Where the program headers lie in memory (0 if they are not loaded), for the C library. */
  headers: { address: number; size: number; count: number };
  /** Nested functions put code on the stack. */
  executableStack: boolean;
  symbols: SymbolTable;
  notes: ElfNote[];
}

const enum FileType {
  Relocatable = 1,
  Executable = 2,
  Shared = 3,
}

const enum SegmentType {
  Load = 1,
  Interpreter = 3,
  Stack = 0x6474e551,
}

const enum SectionFlag {
  Compressed = 0x800,
}

const OTHER_MACHINES = new Map([
  [3, '32-bit x86'],
  [8, 'MIPS'],
  [20, 'PowerPC'],
  [21, 'PowerPC 64'],
  [22, 'IBM Z'],
  [40, '32-bit Arm'],
  [43, 'SPARC'],
  [62, 'x86-64'],
  [183, 'AArch64'],
  [258, 'LoongArch'],
]);
/** Programs load below this address; the stack and the mappings lie above it. */
const LOAD_LIMIT = 2 ** 37;
/** Where RISC-V boards have their RAM, and so where firmware is linked. */
const BOARD_RAM = 0x8000_0000;
const REBUILD = 'Build it with riscv64-linux-gnu-gcc -static.';

export function isElf(firstBytes: Uint8Array): boolean {
  return firstBytes[0] === 0x7f && firstBytes[1] === 0x45 && firstBytes[2] === 0x4c && firstBytes[3] === 0x46;
}

/** Reads an executable, or says why it cannot run. `name` is for the messages. */
export function readElf(name: string, image: Uint8Array): ElfProgram {
  const file = new ElfFile(name, image);
  checkKind(file);
  const { segments, headers, executableStack } = readSegments(file);
  const entry = file.u64(24);
  if (!segments.some((s) => s.executable && entry >= s.address && entry < s.address + s.size) || entry % 2) {
    throw file.corrupt('its entry point is outside its code');
  }
  const sections = readSections(file);
  const symbols = new SymbolTable(readSymbols(file, sections));
  if (symbols.addressOf('tohost') !== undefined || isFirmware(segments, entry)) {
    throw file.refuse(`is a bare-metal program, and Fetchline runs Linux programs in user mode. ${REBUILD}`);
  }
  const notes = readNotes(file, sections).map(({ owner, type }) => ({ owner, type }));
  return { entry, segments, headers, executableStack, symbols, notes };
}

/** The contents of a section; null if it is absent or compressed. */
export function readElfSection(name: string, image: Uint8Array, sectionName: string): Uint8Array | null {
  const file = new ElfFile(name, image);
  const sections = readSections(file);
  const table = sections.at(file.u16(62));
  if (table === undefined) return null;
  const names = file.range(table.offset, table.size, 'section names');
  const section = sections.find((candidate) => file.text(names, candidate.name) === sectionName);
  if (section === undefined || section.type === SectionType.Zeros || section.isCompressed) return null;
  return file.range(section.offset, section.size, sectionName);
}

/** The contents of a note; null if it is absent. */
export function readElfNote(name: string, image: Uint8Array, { owner, type }: ElfNote): Uint8Array | null {
  const file = new ElfFile(name, image);
  const notes = readNotes(file, readSections(file));
  return notes.find((note) => note.owner === owner && note.type === type)?.data ?? null;
}

function checkKind(file: ElfFile): void {
  if (!isElf(file.image)) throw file.refuse(`is not an ELF executable. ${REBUILD}`);
  const [, , , , wordSize, byteOrder] = file.range(0, SIZE.fileHeader, 'header');
  if (![1, 2].includes(wordSize) || ![1, 2].includes(byteOrder)) throw file.corrupt('its header is invalid');
  const machine = byteOrder === 1 ? file.u16(18) : file.image[18] * 256 + file.image[19];
  if (machine !== RISC_V) {
    const architecture = OTHER_MACHINES.get(machine) ?? `ELF machine ${machine}`;
    throw file.refuse(`is built for ${architecture}, and Fetchline runs 64-bit RISC-V. ${REBUILD}`);
  }
  if (wordSize === 1) throw file.refuse(`is a 32-bit RISC-V program, and Fetchline runs RV64. ${REBUILD}`);
  if (byteOrder === 2) throw file.refuse(`is big-endian, and Fetchline runs little-endian code. ${REBUILD}`);
  const type = file.u16(16);
  if (type === FileType.Relocatable) {
    throw file.refuse('is an object file, not a program. Link it with riscv64-linux-gnu-gcc -static.');
  }
  if (type !== FileType.Executable && type !== FileType.Shared) {
    throw file.refuse(`is not an executable (ELF type ${type}). ${REBUILD}`);
  }
}

function readSegments(file: ElfFile): Pick<ElfProgram, 'segments' | 'headers' | 'executableStack'> {
  const table = file.u64(32);
  const headers = { address: 0, size: file.u16(54), count: file.u16(56) };
  if (headers.size !== SIZE.programHeader) throw file.corrupt('its program headers have the wrong size');
  file.range(table, headers.count * headers.size, 'program headers');
  const entries = Array.from({ length: headers.count }, (_, index) => table + index * headers.size);
  if (entries.some((at) => file.u32(at) === SegmentType.Interpreter)) {
    throw file.refuse('is dynamically linked, and Fetchline runs static programs. Link it with -static.');
  }
  if (file.u16(16) === FileType.Shared) {
    throw file.refuse('is position-independent (a PIE or a shared library). Link it with -static -no-pie.');
  }

  const segments: Segment[] = [];
  for (const at of entries) {
    const [offset, address, fileSize, size] = [8, 16, 32, 40].map((field) => file.u64(at + field));
    if (file.u32(at) !== SegmentType.Load || size === 0) continue;
    if (fileSize > size) throw file.corrupt('a segment is larger in the file than in memory');
    if (address + size > LOAD_LIMIT) {
      throw file.refuse(
        `has a segment beyond 0x${LOAD_LIMIT.toString(16)}, where no program loads. ${REBUILD}`,
      );
    }
    const bytes = fileSize === 0 ? new Uint8Array(0) : file.range(offset, fileSize, 'code and data');
    const flags = file.u32(at + 4);
    segments.push({ address, bytes, size, writable: (flags & 2) !== 0, executable: (flags & 1) !== 0 });
    if (table >= offset && table < offset + fileSize) headers.address = address + table - offset;
  }
  segments.sort((a, b) => a.address - b.address);
  if (segments.some((s, i) => i > 0 && s.address < segments[i - 1].address + segments[i - 1].size)) {
    throw file.corrupt('its segments overlap');
  }
  const executableStack = entries.some((at) => file.u32(at) === SegmentType.Stack && file.u32(at + 4) & 1);
  return { segments, headers, executableStack };
}

/** Firmware starts at the first byte of RAM, or 2 MiB in; a Linux program has its ELF header there. */
function isFirmware(segments: Segment[], entry: number): boolean {
  return entry === segments[0].address && (entry === BOARD_RAM || entry === BOARD_RAM + 2 ** 21);
}

interface Section {
  /** Where its name is among the section names. */
  name: number;
  isCompressed: boolean;
  type: number;
  offset: number;
  size: number;
  link: number;
}

function readSections(file: ElfFile): Section[] {
  const table = file.u64(40);
  const count = table === 0 ? 0 : file.u16(60);
  if (count === 0) return [];
  if (file.u16(58) !== SIZE.sectionHeader) throw file.corrupt('its section headers have the wrong size');
  file.range(table, count * SIZE.sectionHeader, 'section headers');
  return Array.from({ length: count }, (_, index) => {
    const at = table + index * SIZE.sectionHeader;
    return {
      name: file.u32(at),
      isCompressed: (file.u32(at + 8) & SectionFlag.Compressed) !== 0,
      type: file.u32(at + 4),
      offset: file.u64(at + 24),
      size: file.u64(at + 32),
      link: file.u32(at + 40),
    };
  });
}

function readSymbols(file: ElfFile, sections: Section[]): ElfSymbol[] {
  const table = sections.find((section) => section.type === SectionType.Symbols);
  if (table === undefined) return [];
  if (table.link >= sections.length) throw file.corrupt('its symbols have no names');
  const names = file.range(sections[table.link].offset, sections[table.link].size, 'symbol names');
  file.range(table.offset, table.size, 'symbols');
  const symbols: ElfSymbol[] = [];
  for (let at = table.offset; at + SIZE.symbol <= table.offset + table.size; at += SIZE.symbol) {
    const kind = (['label', 'object', 'function'] as const).at(file.image[at + 4] & 15);
    const section = file.u16(at + 6);
    if (kind === undefined || section === 0 || section >= sections.length) continue;
    const name = file.text(names, file.u32(at));
    // The assembler's own marks ($x, .L1) say nothing to a reader.
    if (name === '' || name.startsWith('$') || name.startsWith('.L')) continue;
    symbols.push({ name, kind, address: file.u64(at + 8), size: file.u64(at + 16) });
  }
  return symbols;
}

type NoteWithData = ElfNote & { data: Uint8Array };

function readNotes(file: ElfFile, sections: Section[]): NoteWithData[] {
  const padded = (length: number): number => Math.ceil(length / 4) * 4;
  const notes: NoteWithData[] = [];
  for (const { offset, size } of sections.filter((section) => section.type === SectionType.Note)) {
    const bytes = file.range(offset, size, 'notes');
    for (let at = 0; at + 12 <= size;) {
      const [ownerLength, dataLength, type] = [0, 4, 8].map((field) => file.u32(offset + at + field));
      const owner = file.text(bytes.subarray(at + 12, at + 12 + ownerLength), 0);
      at += 12 + padded(ownerLength);
      notes.push({ owner, type, data: bytes.subarray(at, at + dataLength) });
      at += padded(dataLength);
    }
  }
  return notes;
}
