import { DwarfError, DwarfReader } from './dwarf-reader.js';

/** The sections that a line table is spread over. An absent one is empty. */
export interface LineSections {
  /** `.debug_line` */
  lines: Uint8Array;
  /** `.debug_line_str` */
  lineStrings: Uint8Array;
  /** `.debug_str` */
  strings: Uint8Array;
}

export interface LineHeader {
  instructionLength: number;
  lineBase: number;
  lineRange: number;
  /** The first special opcode. */
  opcodeBase: number;
  /** By standard opcode, from 1. */
  operandCounts: number[];
  /** By the program's file numbers, without their directories' entries. */
  files: string[];
}

const enum Form {
  Data2 = 0x05,
  Data4 = 0x06,
  Data8 = 0x07,
  String = 0x08,
  Block = 0x09,
  Data1 = 0x0b,
  StringOffset = 0x0e,
  Unsigned = 0x0f,
  Data16 = 0x1e,
  LineStringOffset = 0x1f,
}

const FORM_SIZES = new Map([
  [Form.Data1, 1],
  [Form.Data2, 2],
  [Form.Data4, 4],
  [Form.Data8, 8],
  [Form.Data16, 16],
]);
const PATH_CONTENT = 1;

/** Reads a unit's header from its version on, and leaves `unit` at the line program. */
export function readLineHeader(unit: DwarfReader, offsetSize: number, sections: LineSections): LineHeader {
  const version = unit.fixed(2);
  if (version < 2 || version > 5) throw new DwarfError(`version ${version}`);
  // The sizes of an address and of a segment selector.
  if (version >= 5) unit.take(2);
  const header = unit.take(unit.fixed(offsetSize));
  const instructionLength = header.byte();
  // Operations per instruction (from version 4), and whether rows start as statements.
  header.take(version >= 4 ? 2 : 1);
  const lineBase = (header.byte() << 24) >> 24;
  const lineRange = header.byte();
  const opcodeBase = header.byte();
  if (lineRange === 0 || opcodeBase === 0) throw new DwarfError('no opcodes');
  const operandCounts = Array.from({ length: opcodeBase - 1 }, () => header.byte());
  if (version >= 5) readEntries(header, offsetSize, sections);
  const files = version >= 5 ? readEntries(header, offsetSize, sections) : readOldFiles(header);
  return { instructionLength, lineBase, lineRange, opcodeBase, operandCounts, files };
}

/** Before version 5, files are numbered from 1. */
function readOldFiles(header: DwarfReader): string[] {
  for (let directory = header.text(); directory !== '';) directory = header.text();
  const files = [''];
  for (let name = header.text(); name !== ''; name = header.text()) {
    files.push(name);
    // Its directory, time and size.
    for (let field = 0; field < 3; field++) header.unsigned();
  }
  return files;
}

/** The paths in a version 5 table of directories or files, which describes its own columns. */
function readEntries(header: DwarfReader, offsetSize: number, sections: LineSections): string[] {
  const columns = Array.from({ length: header.byte() }, () => [header.unsigned(), header.unsigned()]);
  const count = header.unsigned();
  if (count > header.remaining) throw new DwarfError('too many entries');
  return Array.from({ length: count }, () => {
    const values = columns.map(([, form]) => readText(header, form, offsetSize, sections));
    return values[columns.findIndex(([content]) => content === PATH_CONTENT)] ?? '';
  });
}

/** Steps over a value, and returns it if it is text. */
function readText(header: DwarfReader, form: Form, offsetSize: number, sections: LineSections): string {
  if (form === Form.String) return header.text();
  if (form === Form.StringOffset || form === Form.LineStringOffset) {
    const table = form === Form.StringOffset ? sections.strings : sections.lineStrings;
    return new DwarfReader(table, header.fixed(offsetSize)).text();
  }
  const size = form === Form.Block ? header.unsigned() : FORM_SIZES.get(form);
  if (size !== undefined) header.take(size);
  else if (form === Form.Unsigned) header.unsigned();
  else throw new DwarfError(`form ${form}`);
  return '';
}
