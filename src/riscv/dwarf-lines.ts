import { readLineHeader, type LineHeader, type LineSections } from './dwarf-line-header.js';
import { DwarfError, DwarfReader } from './dwarf-reader.js';

export interface SourceLine {
  /** As the compiler recorded it, which may include folders. */
  file: string;
  line: number;
}

interface Span extends SourceLine {
  start: number;
  end: number;
}

const enum Opcode {
  Extended = 0,
  Copy = 1,
  AdvancePc = 2,
  AdvanceLine = 3,
  SetFile = 4,
  ConstantAddPc = 8,
  FixedAdvancePc = 9,
  Last = 255,
}

const enum Extended {
  EndSequence = 1,
  SetAddress = 2,
  DefineFile = 3,
}

/** A unit length that announces the 64-bit format. */
const WIDE_UNIT = 0xffff_ffff;

/** Source lines for addresses, from DWARF 2 to 5. What cannot be read is left out. */
export class LineTable {
  /** By address. */
  private readonly spans: Span[] = [];

  constructor(sections: LineSections) {
    const units = new DwarfReader(sections.lines);
    ifReadable(() => {
      while (!units.atEnd) {
        const length = units.fixed(4);
        const unit = units.take(length === WIDE_UNIT ? units.fixed(8) : length);
        if (unit.atEnd) continue;
        ifReadable(() => this.run(unit, readLineHeader(unit, length === WIDE_UNIT ? 8 : 4, sections)));
      }
    });
    this.spans.sort((a, b) => a.start - b.start);
  }

  at(address: number): SourceLine | null {
    const { spans } = this;
    let low = 0;
    for (let high = spans.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (spans[middle].start <= address) low = middle + 1;
      else high = middle;
    }
    if (low === 0 || address >= spans[low - 1].end) return null;
    const { file, line } = spans[low - 1];
    return { file, line };
  }

  private run(program: DwarfReader, header: LineHeader): void {
    while (!program.atEnd) {
      const rows = readSequence(program, header);
      // The linker moves the lines of a function that it drops to address 0.
      if (rows.length === 0 || rows[0].start === 0) continue;
      for (const row of rows) if (row.end > row.start && row.line > 0 && row.file) this.spans.push(row);
    }
  }
}

/** Runs the line program to the end of one stretch of code. Each row lasts until the next. */
function readSequence(program: DwarfReader, header: LineHeader): Span[] {
  const { instructionLength, lineBase, lineRange, opcodeBase, operandCounts, files } = header;
  const rows: Span[] = [];
  let address = 0;
  let file = 1;
  let line = 1;
  const addRow = (): void => {
    if (rows.length > 0) rows[rows.length - 1].end = address;
    rows.push({ start: address, end: address, file: files[file] ?? '', line });
  };
  const stepOf = (opcode: number): number =>
    Math.floor((opcode - opcodeBase) / lineRange) * instructionLength;
  for (;;) {
    const opcode = program.byte();
    if (opcode >= opcodeBase) {
      address += stepOf(opcode);
      line += lineBase + ((opcode - opcodeBase) % lineRange);
      addRow();
    } else if (opcode === Opcode.Extended) {
      const operands = program.take(program.unsigned());
      const kind = operands.byte();
      if (kind === Extended.SetAddress) address = operands.fixed(Math.min(8, operands.remaining));
      else if (kind === Extended.DefineFile) files.push(operands.text());
      else if (kind === Extended.EndSequence) break;
    } else if (opcode === Opcode.Copy) addRow();
    else if (opcode === Opcode.AdvancePc) address += program.unsigned() * instructionLength;
    else if (opcode === Opcode.AdvanceLine) line += program.signed();
    else if (opcode === Opcode.SetFile) file = program.unsigned();
    else if (opcode === Opcode.ConstantAddPc) address += stepOf(Opcode.Last);
    else if (opcode === Opcode.FixedAdvancePc) address += program.fixed(2);
    else for (let left = operandCounts[opcode - 1]; left > 0; left--) program.unsigned();
  }
  addRow();
  return rows;
}

function ifReadable(read: () => void): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof DwarfError)) throw error;
  }
}
