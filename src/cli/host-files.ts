import { accessSync, constants, existsSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { InputError } from '../kernel/errors.js';
import { withFile } from '../kernel/file-errors.js';
import type { InputFile } from '../run/request.js';
import { emptyFolder, visibleStatus } from '../workload/linux/host-files.js';

const MAX_GUEST_FILES = 10_000;

export function requireReadableFile(path: string): void {
  withFile(`read ${path}`, () => {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    accessSync(path, constants.R_OK);
  });
}

export function requireWritableFile(path: string): void {
  withFile(`write ${path}`, () => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (path.endsWith('/') || stats?.isDirectory()) throw new Error('it is a folder');
    accessSync(stats === undefined ? dirname(path) : path, constants.W_OK);
  });
}

/** `others` are what the same command reads or writes besides. */
export function refuseOverwriting(
  flag: string,
  target: string | undefined,
  others: (string | undefined)[],
): void {
  if (
    target !== undefined &&
    others.some((other) => other !== undefined && resolve(other) === resolve(target))
  )
    throw new InputError(`${flag} would overwrite ${target}; choose another file`);
}

/** For a file that is written beside its place and then renamed. */
export function requireReplaceableFile(path: string): void {
  requireWritableFile(path);
  withFile(`write ${path}`, () => {
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false)
      throw new Error('it is not a regular file');
    accessSync(dirname(path), constants.W_OK);
  });
}

/** The folder need not exist yet. */
export function requireWritableFolder(path: string): void {
  withFile(`write to ${path}`, () => {
    let existing = resolve(path);
    while (!existsSync(existing)) existing = dirname(existing);
    if (!statSync(existing).isDirectory()) throw new Error(`${existing} is not a folder`);
    accessSync(existing, constants.W_OK | constants.X_OK);
  });
}

/** The files that `--file HOSTPATH[=GUESTNAME]` options hand to the guest. `warn` hears of those held back. */
export function guestFiles(options: string[], warn?: (text: string) => void): InputFile[] {
  const files: InputFile[] = [];
  const keep = (file: InputFile): void => {
    if (files.push(file) > MAX_GUEST_FILES)
      throw new InputError(`--file may hand over at most ${MAX_GUEST_FILES} files`);
  };
  const add = (root: string, path: string, name: string, ancestors: Stats[]): void => {
    const stats = withFile(`read ${path}`, () => statSync(path));
    if (!stats.isDirectory()) {
      requireReadableFile(path);
      keep({ name, path: resolve(path) });
    } else if (!ancestors.some(({ dev, ino }) => dev === stats.dev && ino === stats.ino)) {
      const before = files.length;
      for (const entry of withFile(`read ${path}`, () => readdirSync(path)).sort()) {
        const inner = join(path, entry);
        if (visibleStatus(root, inner) !== null)
          add(root, inner, posix.join(name, entry), [...ancestors, stats]);
        else warn?.(`${inner} is not handed over: it links out of its folder, or is no file or folder.`);
      }
      if (files.length === before) keep(emptyFolder(name));
    }
  };
  for (const option of options) {
    const equals = existsSync(option) ? -1 : option.lastIndexOf('=');
    const [path, name] = equals < 0 ? [option, option] : [option.slice(0, equals), option.slice(equals + 1)];
    if (path === '' || name === '')
      throw new InputError(`--file takes HOSTPATH[=GUESTNAME], not "${option}"`);
    const root = withFile(`read ${path}`, () => realpathSync(path));
    add(root, path, name, []);
  }
  return files;
}
