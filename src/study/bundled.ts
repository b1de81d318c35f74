import { existsSync, readdirSync, statSync } from 'node:fs';
import { InputError } from '../kernel/errors.js';
import { packagePath } from '../kernel/package-path.js';
import { didYouMean } from '../machine/loading/values.js';
import type { Study } from './study.js';
import { readStudy } from './study-file.js';

const pathOf = (name: string): string => packagePath('scenarios', 'studies', `${name}.yaml`);

function bundledStudyNames(): string[] {
  const folder = packagePath('scenarios', 'studies');
  const files = existsSync(folder) ? readdirSync(folder) : [];
  return files.flatMap((file) => /^(.+)\.yaml$/.exec(file)?.[1] ?? []).sort();
}

export function listStudies(): (Pick<Study, 'name' | 'summary' | 'paper'> & { path: string })[] {
  return bundledStudyNames().map((name) => {
    const { summary, paper } = readStudy(pathOf(name));
    return { name, summary, paper, path: pathOf(name) };
  });
}

/** A file comes before a bundled study of the same name; a folder does not. */
export function findStudy(name: string): string {
  if (/[./\\]/.test(name) || statSync(name, { throwIfNoEntry: false })?.isFile()) return name;
  const names = bundledStudyNames();
  if (names.includes(name)) return pathOf(name);
  const hint = didYouMean(name, names) || '; see `fetchline list studies`';
  throw new InputError(`there is no file or bundled study "${name}"${hint}`);
}
