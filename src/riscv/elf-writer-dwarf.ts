import { ByteWriter } from './elf-writer-bytes.js';

/** The source of the code from `address` up to the next row. */
export interface LineRow {
  address: number;
  /** Null for code that has no source. */
  source: { file: string; line: number } | null;
}

const VERSION = 4;

const enum LineOpcode {
  Extended = 0,
  Copy = 1,
  AdvancePc = 2,
  AdvanceLine = 3,
  SetFile = 4,
  EndSequence = 1,
  SetAddress = 2,
}

/** How many operands each of the twelve standard opcodes takes. */
const OPERAND_COUNTS = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];

const enum Unit {
  Abbreviation = 1,
  Tag = 0x11,
  Name = 0x03,
  LineTable = 0x10,
  LowPc = 0x11,
  HighPc = 0x12,
}

const enum Form {
  Address = 0x01,
  Text = 0x08,
  SectionOffset = 0x17,
}

/**
 * A DWARF 4 line table for the code from `start` to `end`, by section name. It comes with a bare
 * compilation unit, as binutils and debuggers look for line tables only through those.
 */
export function debugSections(rows: readonly LineRow[], start: number, end: number): [string, Uint8Array][] {
  const files = [...new Set(rows.flatMap(({ source }) => source?.file ?? []))];
  if (files.length === 0) return [];

  // Instruction size, operations in each, is_stmt, line base, line range, first special opcode.
  const header = new ByteWriter().u8(1, 1, 1, 0, 1, OPERAND_COUNTS.length + 1, ...OPERAND_COUNTS).u8(0);
  for (const file of files) header.text(file).u8(0, 0, 0);
  header.u8(0);
  const table = new ByteWriter().u16(VERSION).u32(header.length).bytes(header.finish());
  writeRows(table, [...rows, { address: end, source: null }], files);

  const abbreviations = new ByteWriter()
    .u8(Unit.Abbreviation, Unit.Tag, 0)
    .u8(Unit.Name, Form.Text, Unit.LineTable, Form.SectionOffset)
    .u8(Unit.LowPc, Form.Address, Unit.HighPc, Form.Address, 0, 0, 0);
  const unit = new ByteWriter().u16(VERSION).u32(0).u8(8, Unit.Abbreviation);
  unit.text(files[0]).u32(0).u64(start, end);
  return [
    ['.debug_abbrev', abbreviations.finish()],
    ['.debug_info', withLength(unit)],
    ['.debug_line', withLength(table)],
  ];
}

/** One sequence for each run of code that has a source. */
function writeRows(table: ByteWriter, rows: readonly LineRow[], files: readonly string[]): void {
  const numbers = new Map(files.map((file, index) => [file, index + 1]));
  let state: { address: number; file: number; line: number } | null = null;
  for (const [index, { address, source }] of rows.entries()) {
    if (rows.at(index + 1)?.address === address) continue;
    if (state !== null) table.u8(LineOpcode.AdvancePc).unsignedLeb128(address - state.address);
    if (source === null) {
      if (state !== null) table.u8(LineOpcode.Extended, 1, LineOpcode.EndSequence);
      state = null;
      continue;
    }
    if (state === null) {
      table.u8(LineOpcode.Extended, 9, LineOpcode.SetAddress).u64(address);
      state = { address, file: 1, line: 1 };
    }
    const file: number = numbers.get(source.file) ?? 1;
    if (file !== state.file) table.u8(LineOpcode.SetFile).unsignedLeb128(file);
    table.u8(LineOpcode.AdvanceLine).signedLeb128(source.line - state.line);
    table.u8(LineOpcode.Copy);
    state = { address, file, line: source.line };
  }
}

function withLength(body: ByteWriter): Uint8Array {
  return new ByteWriter().u32(body.length).bytes(body.finish()).finish();
}
