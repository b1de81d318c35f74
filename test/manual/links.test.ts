import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';
import { anchorsOf, PAGES, read, withoutCode } from './pages.js';

function linksOf(page) {
  const prose = withoutCode(read(page)).replace(/`[^`\n]*`/g, 'code');
  return [...prose.matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, link]) => link)
    .filter((link) => !/^https?:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { page, link, anchor, target: path === '' ? page : join(dirname(page), path) };
    });
}

it('has a file and a heading behind every link', () => {
  const links = PAGES.flatMap(linksOf);
  const leadsSomewhere = ({ target, anchor }) =>
    existsSync(packagePath(target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
  expect(links.length).toBeGreaterThan(PAGES.length);
  expect(links.filter((link) => !leadsSomewhere(link)).map(({ page, link }) => `${page}: ${link}`)).toEqual(
    [],
  );
});

it('leads from the README to every page', () => {
  const reached = new Set(['README.md']);
  for (const page of reached)
    for (const { target } of linksOf(page)) if (PAGES.includes(target)) reached.add(target);
  expect(PAGES.filter((page) => !reached.has(page))).toEqual([]);
});

it('names only source files that exist', () => {
  const named = PAGES.flatMap((page) =>
    [...read(page).matchAll(/`((?:src|test|clients|proto|scenarios)\/[\w./-]*)`/g)].map(([, path]) => ({
      page,
      path,
    })),
  );
  expect(named).not.toEqual([]);
  expect(named.filter(({ path }) => !path.includes('NAME') && !existsSync(packagePath(path)))).toEqual([]);
});
