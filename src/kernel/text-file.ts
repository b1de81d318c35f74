import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { withFile } from './file-errors.js';
import { formatBytes } from './quantities.js';

export interface TextFileOptions {
  /** What messages call the file, such as `machine file`. */
  kind?: string;
  maxBytes?: number;
  /** Only ASCII has meaning in this format, so a comment in some legacy code page does no harm. */
  asciiSyntax?: boolean;
}

const DEFAULT_MAX_BYTES = 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;
const NOT_TEXT = 'it is not text; save it as UTF-8';

/** Reads a file that a person typed: UTF-8 or UTF-16, with or without a BOM. Lines come back ending in `\n`. */
export function readTextFile(path: string, options: TextFileOptions = {}): string {
  const { kind = 'file', maxBytes = DEFAULT_MAX_BYTES, asciiSyntax = false } = options;
  return withFile(`read the ${kind} ${path}`, () => {
    const bytes = readAtMost(path, maxBytes);
    // Ctrl-Z is the end-of-file mark that some Windows tools still append.
    const text = decode(bytes, asciiSyntax).replace(/^\uFEFF+|\cZ$/g, '');
    if (text.includes('\0')) throw new Error(NOT_TEXT);
    return text.replace(/\r\n?/g, '\n');
  });
}

/** Reads in chunks, as a pipe has no size to ask for and may never end. */
function readAtMost(path: string, maxBytes: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const chunk = Buffer.alloc(CHUNK_BYTES);
    const chunks: Buffer[] = [];
    let total = 0;
    for (let length = readSync(file, chunk); length > 0; length = readSync(file, chunk)) {
      total += length;
      if (total > maxBytes) throw new Error(`it is larger than the limit of ${formatBytes(maxBytes)}`);
      // Every workload is asked whether it is text, so a long trace must not be read to its end.
      if (total === CHUNK_BYTES && length === CHUNK_BYTES && isBinary(chunk)) throw new Error(NOT_TEXT);
      chunks.push(Buffer.from(chunk.subarray(0, length)));
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(file);
  }
}

function isBinary(bytes: Buffer): boolean {
  return bytes.includes(0) && utf16Order(bytes) === null;
}

function decode(bytes: Buffer, asciiSyntax: boolean): string {
  const order = utf16Order(bytes);
  if (order !== null) {
    if (bytes.length % 2 !== 0) throw new Error('it is not text, or is UTF-16 that was cut off');
    return (order === 'big' ? bytes.swap16() : bytes).toString('utf16le');
  }
  const text = bytes.toString('utf8');
  if (asciiSyntax || isUtf8(bytes) || text.includes('\0')) return text;
  const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length;
  throw new Error(`line ${line} is not valid UTF-8; save the file as UTF-8`);
}

/** Without a BOM, UTF-16 shows by the zero upper bytes of its ASCII characters. */
function utf16Order(bytes: Buffer): 'little' | 'big' | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  const zeros = [0, 0];
  for (let i = 0; i < bytes.length; i++) if (bytes[i] === 0) zeros[i & 1]++;
  if (Math.max(...zeros) <= bytes.length / 4) return null;
  return zeros[1] > zeros[0] ? 'little' : 'big';
}

/** Forgives what pasting brings along: no-break spaces and a Markdown fence. */
export function unpasted(text: string): string {
  return text.replace(/\p{Zs}/gu, ' ').replace(/^```\w* *$/gm, '');
}
