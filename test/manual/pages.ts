import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../src/kernel/package-path.js';

export const read = (path) => readFileSync(packagePath(path), 'utf8');

export function filesIn(folder, ending) {
  const names = readdirSync(packagePath(folder), { recursive: true }).sort();
  return names.filter((name) => name.endsWith(ending)).map((name) => `${folder}/${name}`);
}

export const PAGES = ['README.md', ...filesIn('docs', '.md')];

export const withoutCode = (text) => text.replace(/^ *```[^]*?^ *```$/gm, '');

/** As GitHub makes them from headings. */
export function anchorsOf(page) {
  const seen = new Map();
  return [...withoutCode(read(page)).matchAll(/^#+ (.*)/gm)].map(([, heading]) => {
    const anchor = heading
      .replace(/\]\(.*?\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    const repeats = seen.get(anchor) ?? 0;
    seen.set(anchor, repeats + 1);
    return repeats === 0 ? anchor : `${anchor}-${repeats}`;
  });
}

export function table(header, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}
