import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { readTextFile } from '../../src/kernel/text-file.js';

const folder = mkdtempSync(join(tmpdir(), 'fetchline-text-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(bytes, options = {}) {
  writeFileSync(join(folder, 'file'), bytes);
  return readTextFile(join(folder, 'file'), options);
}

const text = '# 5 µs, 一\ncores: 4\n';
const utf16 = (string) => Buffer.from(string, 'utf16le');

it.each([
  ['UTF-8', text],
  ['UTF-8 with a BOM', `\uFEFF${text}`],
  ['CRLF', text.replaceAll('\n', '\r\n')],
  ['CR', text.replaceAll('\n', '\r')],
  ['a final Ctrl-Z', `${text}\x1a`],
  ['UTF-16LE with a BOM', utf16(`\uFEFF${text}`)],
  ['UTF-16BE with a BOM', utf16(`\uFEFF${text}`).swap16()],
  ['UTF-16LE', utf16(text)],
  ['UTF-16BE', utf16(text).swap16()],
])('reads %s', (_, bytes) => expect(read(bytes)).toBe(text));

it('reads an empty file, and one of several chunks', () => {
  expect(read('')).toBe('');
  expect(read(text.repeat(10_000))).toBe(text.repeat(10_000));
});

it('names the line of a legacy code page, unless only ASCII has meaning', () => {
  const bytes = Buffer.from('a: 1\n# café\n', 'latin1');
  expect(() => read(bytes)).toThrow(/line 2 is not valid UTF-8/);
  expect(read(bytes, { asciiSyntax: true })).toBe('a: 1\n# caf\uFFFD\n');
});

it('refuses what is not a text file, and says why', () => {
  expect(() => readTextFile(join(folder, 'absent'))).toThrow(InputError);
  expect(() => readTextFile(join(folder, 'absent'), { kind: 'study' })).toThrow(
    /study .*absent: there is no/,
  );
  expect(() => readTextFile(folder)).toThrow(/it is a folder/);
  expect(() => read('\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0')).toThrow(/not text/);
  expect(() => read(utf16(text).subarray(0, 21))).toThrow(/cut off/);
});

it('takes a file up to the limit and no more', () => {
  expect(read('x'.repeat(1024), { maxBytes: 1024 })).toHaveLength(1024);
  expect(() => read('x'.repeat(1025), { maxBytes: 1024 })).toThrow(/limit of 1 KiB/);
});

it('refuses a long binary file by its start, yet reads long UTF-16', () => {
  const binary = Buffer.alloc(256 * 1024, Uint8Array.of(0xfd, 0x37, 0x7a, 0x58, 0x5a, 0, 1));
  expect(() => read(binary, { maxBytes: 128 * 1024 })).toThrow(/not text/);
  expect(read(utf16(text.repeat(10_000)))).toBe(text.repeat(10_000));
});
