import { closeSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { guestFiles } from '../../src/cli/host-files.js';
import { openInside } from '../../src/cli/run/output-folder.js';
import { buildProgram } from '../../src/cli/program.js';
import { ProgressFigures } from '../../src/cli/progress-display.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { temporaryFolder } from '../daemon/harness.js';

it("never puts a guest's file outside the output folder", () => {
  const root = temporaryFolder();
  const folder = join(root, 'out');
  for (const name of ['../up', '/absolute', 'a/../../../b/c']) closeSync(openInside(folder, name));
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual(['absolute', 'b', 'b/c', 'up']);
  symlinkSync(root, join(folder, 'link'));
  symlinkSync(join(root, 'target'), join(folder, 'dangling'));
  expect(() => openInside(folder, 'link/x')).toThrow('symbolic link');
  expect(() => openInside(folder, 'dangling')).toThrow('symbolic link');
  expect(readdirSync(root)).toEqual(['out']);
});

it('names handed-over files, and survives a folder that links to itself', () => {
  const root = temporaryFolder();
  mkdirSync(join(root, 'sub'));
  writeFileSync(join(root, 'sub/n=1'), '');
  symlinkSync(root, join(root, 'sub/loop'));
  const path = join(root, 'sub/n=1');
  expect(guestFiles([`${root}=data`, path, `${path}=other`])).toEqual(
    ['data/sub/n=1', path, 'other'].map((name) => ({ name, path })),
  );
});

it('holds back the links that lead out of a handed-over folder, unless they are named themselves', () => {
  const root = temporaryFolder();
  const folder = join(root, 'data');
  for (const name of ['data', 'data-private']) {
    mkdirSync(join(root, name));
    writeFileSync(join(root, name, 'file'), '');
  }
  const links = { inside: 'file', 'out-file': '../data-private/file', 'out-folder': root, severed: 'absent' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(folder, name));
  symlinkSync(folder, join(root, 'alias'));

  const warnings: string[] = [];
  const files = guestFiles([`${root}/alias=d`, `${folder}/out-file=named`], (text) => warnings.push(text));
  expect(files.map(({ name }) => name)).toEqual(['d/file', 'd/inside', 'named']);
  const heldBack = warnings.map((text) => /alias\/(\S+) is not handed over/.exec(text)?.[1]);
  expect(heldBack).toEqual(['out-file', 'out-folder', 'severed']);
});

it('works out the rate and the time left from the recent past', () => {
  const figures = new ProgressFigures();
  const at = (instructions, seconds) =>
    figures.describe({ instructions, cycle: 1e6, phase: 'measuring', fraction: instructions / 1e9 }, seconds);
  expect(at(0, 0)).toEqual(['1.00M cycles']);
  at(5e8, 10);
  expect(at(5.3e8, 20).slice(0, 3)).toEqual(['530M instr', '3.00M/s', '2m37s left']);
});

it('documents every command and option', () => {
  const manual = readFileSync(packagePath('docs/cli.md'), 'utf8');
  const { commands } = buildProgram({ screen: {}, guestArguments: [], exitStatus: 0 });
  const names = commands.flatMap((command) => [
    `fetchline ${command.name()}`,
    ...command.options.map(({ long }) => long),
  ]);
  expect(names.filter((name) => !manual.includes(name))).toEqual([]);
});
