import { posix } from 'node:path';
import { Open, type OpenFile } from '../descriptors.js';
import { Errno, Refusal } from '../errno.js';
import { shortName, type FileNode, type Place } from '../file-system.js';
import type { Kernel } from '../kernel.js';
import { USER_ID, type CallTable, type SystemCall } from './system-call.js';
import { fields } from '../user-memory.js';

const enum At {
  WorkingDirectory = -100,
  RemoveFolder = 0x200,
  EmptyPath = 0x1000,
}

const NO_REPLACE = 1;
const BLOCK_SIZE = 4096;
/** C libraries probe these, and carry on without them. */
const SYSTEM_PATH = /^\/(proc|sys|etc|usr\/(lib|share)\/(locale|zoneinfo))(\/|$)/;

/** The calls that name files: open, stat, folders. */
export const pathCalls: CallTable = {
  17: function getcwd(call, { memory, workingDirectory }) {
    const bytes = new TextEncoder().encode(`${workingDirectory}\0`);
    if (bytes.length > call.unsigned(1)) return Errno.Range;
    memory.write(call.unsigned(0), bytes);
    return bytes.length;
  },
  34: function mkdirat(call, kernel) {
    const place = placeOf(kernel, pathAt(call, kernel));
    if (place.node !== undefined) return Errno.Exists;
    kernel.files.create(place, 'folder');
    return 0;
  },
  35: function unlinkat(call, kernel) {
    const place = placeOf(kernel, pathAt(call, kernel));
    if (place.node === undefined) return Errno.NoEntry;
    checkRemovable(kernel, place.node, (call.int(2) & At.RemoveFolder) !== 0);
    kernel.files.remove(place);
    return 0;
  },
  38: function renameat(call, kernel) {
    return rename(call, kernel, 0);
  },
  45: function truncate(call, kernel) {
    const node = nodeOf(kernel, resolve(kernel, At.WorkingDirectory, call.unsigned(0)));
    if (node.kind !== 'file' || call.long(1) < 0) return Errno.Invalid;
    kernel.files.resize(node, call.long(1));
    return 0;
  },
  48: faccessat,
  49: function chdir(call, kernel) {
    const path = resolve(kernel, At.WorkingDirectory, call.unsigned(0));
    if (nodeOf(kernel, path).kind !== 'folder') return Errno.NotFolder;
    kernel.workingDirectory = path;
    return 0;
  },
  50: function fchdir(call, kernel) {
    kernel.workingDirectory = openFolder(kernel, call.int(0)).path;
    return 0;
  },
  53: changeAttributes, // fchmodat
  54: changeAttributes, // fchownat
  56: openat,
  61: getdents64,
  78: function readlinkat(call, kernel) {
    nodeOf(kernel, pathAt(call, kernel));
    return Errno.Invalid;
  },
  79: function newfstatat(call, kernel) {
    const isDescriptor = call.int(3) & At.EmptyPath && kernel.memory.text(call.unsigned(1)) === '';
    const node = isDescriptor
      ? kernel.descriptors.file(call.int(0)).node
      : nodeOf(kernel, pathAt(call, kernel));
    return writeStatus(kernel, node, call.unsigned(2));
  },
  80: function fstat(call, kernel) {
    return writeStatus(kernel, kernel.descriptors.file(call.int(0)).node, call.unsigned(1));
  },
  88: function utimensat(call, kernel) {
    return call.unsigned(1) === 0 ? 0 : changeAttributes(call, kernel);
  },
  276: function renameat2(call, kernel) {
    return rename(call, kernel, call.int(4));
  },
  439: faccessat,
};

function openat(call: SystemCall, kernel: Kernel): number {
  const { context, files, descriptors } = kernel;
  const path = pathAt(call, kernel);
  const flags = call.int(2);
  const writes = (flags & Open.AccessMask) !== Open.ReadOnly;
  if (flags & Open.Unnamed) return Errno.NotSupported;
  descriptors.lowestFree(0);
  const place = files.locate(path);
  let node = place?.node;
  if (node === undefined) {
    if (place === undefined || !(flags & Open.Create)) {
      if (!SYSTEM_PATH.test(path)) context.warn(whyMissing(shortName(path), flags));
      return Errno.NoEntry;
    }
    node = files.create(place, 'file');
  } else if (flags & Open.Create && flags & Open.Exclusive) {
    return Errno.Exists;
  }
  if (node.kind === 'folder' && writes) return Errno.IsFolder;
  if (node.kind !== 'folder' && flags & Open.Folder) return Errno.NotFolder;
  if (node.kind === 'file' && writes && flags & Open.Truncate) files.resize(node, 0);
  return descriptors.open(node, path, flags);
}

function whyMissing(name: string, flags: number): string {
  if (!(flags & Open.Create)) {
    return `The program tried to open ${name}, which was not handed over; --file ${name} does that.`;
  }
  const folder = posix.dirname(name);
  return `The program could not create ${name}, as it has no folder ${folder}; --file ${folder} hands one over.`;
}

function faccessat(call: SystemCall, kernel: Kernel): number {
  const node = nodeOf(kernel, pathAt(call, kernel));
  const wantsToExecute = (call.int(2) & 1) !== 0;
  return wantsToExecute && node.kind !== 'folder' ? Errno.Access : 0;
}

/** Owners, modes and times are fixed, so that only the path is checked. */
function changeAttributes(call: SystemCall, kernel: Kernel): number {
  nodeOf(kernel, pathAt(call, kernel));
  return 0;
}

function rename(call: SystemCall, kernel: Kernel, flags: number): number {
  const [fromPath, toPath] = [pathAt(call, kernel), resolve(kernel, call.int(2), call.unsigned(3))];
  const [from, to] = [placeOf(kernel, fromPath), placeOf(kernel, toPath)];
  if (from.node === undefined) return Errno.NoEntry;
  if (from.name === '' || to.name === '') return Errno.Busy;
  if (flags & ~NO_REPLACE || toPath.startsWith(`${fromPath}/`)) return Errno.Invalid;
  if (to.node !== undefined) {
    if (flags & NO_REPLACE) return Errno.Exists;
    if (to.node === from.node) return 0;
    checkRemovable(kernel, to.node, from.node.kind === 'folder');
    kernel.files.remove(to);
  }
  from.folder.entries.delete(from.name);
  to.folder.entries.set(to.name, from.node);
  return 0;
}

function checkRemovable(kernel: Kernel, node: FileNode, asFolder: boolean): void {
  if (asFolder !== (node.kind === 'folder')) throw new Refusal(asFolder ? Errno.NotFolder : Errno.IsFolder);
  if (node.kind === 'folder' && kernel.files.entriesOf(node).size > 0) throw new Refusal(Errno.NotEmpty);
}

function getdents64(call: SystemCall, kernel: Kernel): number {
  const file = kernel.descriptors.file(call.int(0));
  if (file.node.kind !== 'folder') return Errno.NotFolder;
  const entries = kernel.files.entriesOf(file.node);
  if (file.position === 0) file.listing = ['.', '..', ...[...entries.keys()].sort()];
  let filled = 0;
  for (; file.position < file.listing.length; file.position++) {
    const name = file.listing[file.position];
    const node = file.position < 2 ? file.node : entries.get(name);
    if (node === undefined) continue;
    const encoded = new TextEncoder().encode(name);
    const length = Math.ceil((19 + encoded.length + 1) / 8) * 8;
    if (filled + length > call.unsigned(2)) return filled === 0 ? Errno.Invalid : filled;
    const type = modeOf(node) >> 12;
    const record = fields(length, { 0: node.inode, 8: file.position + 1 }, { 16: length | (type << 16) });
    record.set(encoded, 19);
    kernel.memory.write(call.unsigned(1) + filled, record);
    filled += length;
  }
  return filled;
}

function writeStatus(kernel: Kernel, node: OpenFile['node'], address: number): number {
  const size = node.kind === 'file' ? node.size : 0;
  const longs = { 0: 1, 8: node.inode, 48: size, 64: Math.ceil(size / 512) };
  const ints = { 16: modeOf(node), 20: 1, 24: USER_ID, 28: USER_ID, 56: BLOCK_SIZE };
  kernel.memory.write(address, fields(128, longs, ints));
  return 0;
}

function modeOf({ kind }: OpenFile['node']): number {
  if (kind === 'file') return 0o100644;
  if (kind === 'folder') return 0o040755;
  // The standard streams always look like pipes, so that buffering never depends on the host's terminal.
  return kind === 'null' || kind === 'zero' || kind === 'random' ? 0o020666 : 0o010600;
}

/** The path in the usual first two arguments: a folder's descriptor and a name. */
function pathAt(call: SystemCall, kernel: Kernel): string {
  return resolve(kernel, call.int(0), call.unsigned(1));
}

function resolve(kernel: Kernel, base: number, nameAddress: number): string {
  const name = kernel.memory.text(nameAddress);
  if (name === '') throw new Refusal(Errno.NoEntry);
  const needsBase = base !== At.WorkingDirectory && !name.startsWith('/');
  return posix.resolve(needsBase ? openFolder(kernel, base).path : kernel.workingDirectory, name);
}

function openFolder(kernel: Kernel, descriptor: number): OpenFile {
  const file = kernel.descriptors.file(descriptor);
  if (file.node.kind !== 'folder') throw new Refusal(Errno.NotFolder);
  return file;
}

function placeOf(kernel: Kernel, path: string): Place {
  const place = kernel.files.locate(path);
  if (place === undefined) throw new Refusal(Errno.NoEntry);
  return place;
}

function nodeOf(kernel: Kernel, path: string): FileNode {
  const { node } = placeOf(kernel, path);
  if (node === undefined) throw new Refusal(Errno.NoEntry);
  return node;
}
