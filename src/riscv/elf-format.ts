// What the reader and the writer of 64-bit ELF files both go by.

/** In bytes. */
export const SIZE = { fileHeader: 64, programHeader: 56, sectionHeader: 64, symbol: 24 };

/** The machine number in the file header. */
export const RISC_V = 243;

export const enum SectionType {
  Bytes = 1,
  Symbols = 2,
  Strings = 3,
  Note = 7,
  /** Takes no room in the file. */
  Zeros = 8,
}
