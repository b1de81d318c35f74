import { canRead, canWrite, MAX_DESCRIPTORS, Open, type OpenFile, type Pipe } from '../descriptors.js';
import { Errno, Refusal } from '../errno.js';
import type { Kernel } from '../kernel.js';
import { fields } from '../user-memory.js';
import { Signal, signalThread } from './signals.js';
import { Result, type CallTable, type SystemCall } from './system-call.js';

/** A piece of guest memory that a call fills or drains. */
interface Span {
  address: number;
  length: number;
}

const enum Control {
  Duplicate = 0,
  GetDescriptorFlags = 1,
  SetDescriptorFlags = 2,
  GetFlags = 3,
  SetFlags = 4,
  GetLock = 5,
  SetLock = 6,
  SetLockWaiting = 7,
  DuplicateCloseOnExec = 1030,
}

/** Linux moves no more in one call. */
const MAX_TRANSFER = 0x7fff_f000;
const MAX_SPANS = 1024;
const PIPE_CAPACITY = 65536;
const UNLOCKED = 2;

/** The calls on open descriptors. */
export const inputOutputCalls: CallTable = {
  23: function dup(call, { descriptors }) {
    return descriptors.install(descriptors.lowestFree(0), descriptors.file(call.int(0)), false);
  },
  24: function dup3(call, kernel) {
    const [from, to] = [call.int(0), call.int(1)];
    if (from === to) return Errno.Invalid;
    if (to < 0 || to >= MAX_DESCRIPTORS) return Errno.BadDescriptor;
    kernel.descriptors.install(to, kernel.descriptors.file(from), (call.int(2) & Open.CloseOnExec) !== 0);
    kernel.scheduler.wakeAll('pipe');
    return to;
  },
  25: fcntl,
  29: function ioctl(call, { descriptors }) {
    return descriptors.has(call.int(0)) ? Errno.NotTerminal : Errno.BadDescriptor;
  },
  32: nothingToDo, // flock
  46: function ftruncate(call, { descriptors, files }) {
    const file = descriptors.file(call.int(0));
    if (file.node.kind !== 'file' || !canWrite(file) || call.long(1) < 0) return Errno.Invalid;
    files.resize(file.node, call.long(1));
    return 0;
  },
  52: nothingToDo, // fchmod
  55: nothingToDo, // fchown
  57: function close(call, { descriptors, scheduler }) {
    descriptors.close(call.int(0));
    scheduler.wakeAll('pipe');
    return 0;
  },
  59: function pipe2(call, { descriptors, files, memory }) {
    memory.check(call.unsigned(0), 8, 'write');
    descriptors.lowestFree(descriptors.lowestFree(0) + 1);
    const pipe: Pipe = {
      kind: 'pipe',
      inode: files.newInode(),
      bytes: new Uint8Array(0),
      readers: 1,
      writers: 1,
    };
    const open = (access: Open): number =>
      descriptors.open(pipe, '', (call.int(1) & ~Open.AccessMask) | access);
    memory.write(call.unsigned(0), fields(8, {}, { 0: open(Open.ReadOnly), 4: open(Open.WriteOnly) }));
    return 0;
  },
  62: function lseek(call, { descriptors }) {
    const file = seekable(descriptors.file(call.int(0)));
    const size = file.node.kind === 'file' ? file.node.size : 0;
    const position = [0, file.position, size][call.int(2)] + call.long(1);
    if (!Number.isSafeInteger(position) || position < 0) return Errno.Invalid;
    return (file.position = position);
  },
  63: (call, kernel) => readSpans(call, kernel, oneSpan(call), null), // read
  64: (call, kernel) => writeSpans(call, kernel, oneSpan(call), null), // write
  65: (call, kernel) => readSpans(call, kernel, manySpans(call, kernel), null), // readv
  66: (call, kernel) => writeSpans(call, kernel, manySpans(call, kernel), null), // writev
  67: (call, kernel) => readSpans(call, kernel, oneSpan(call), call.long(3)), // pread64
  68: (call, kernel) => writeSpans(call, kernel, oneSpan(call), call.long(3)), // pwrite64
  69: (call, kernel) => readSpans(call, kernel, manySpans(call, kernel), call.long(3)), // preadv
  70: (call, kernel) => writeSpans(call, kernel, manySpans(call, kernel), call.long(3)), // pwritev
  82: nothingToDo, // fsync
  83: nothingToDo, // fdatasync
  223: nothingToDo, // fadvise64
};

/** With no disk, no other process and no permissions, these only need an open descriptor. */
function nothingToDo(call: SystemCall, { descriptors }: Kernel): number {
  return descriptors.has(call.int(0)) ? 0 : Errno.BadDescriptor;
}

function fcntl(call: SystemCall, { descriptors, memory }: Kernel): number {
  const entry = descriptors.entry(call.int(0));
  const [command, argument] = [call.int(1), call.int(2)];
  const changeable = Open.Append | Open.NonBlocking;
  switch (command) {
    case Control.Duplicate:
    case Control.DuplicateCloseOnExec:
      if (argument < 0 || argument >= MAX_DESCRIPTORS) return Errno.Invalid;
      return descriptors.install(descriptors.lowestFree(argument), entry.file, command !== Control.Duplicate);
    case Control.GetDescriptorFlags:
      return Number(entry.closeOnExec);
    case Control.SetDescriptorFlags:
      entry.closeOnExec = (argument & 1) !== 0;
      return 0;
    case Control.GetFlags:
      return entry.file.flags;
    case Control.SetFlags:
      entry.file.flags = (entry.file.flags & ~changeable) | (argument & changeable);
      return 0;
    case Control.GetLock:
      memory.write(call.unsigned(2), Uint8Array.of(UNLOCKED, 0));
      return 0;
    case Control.SetLock:
    case Control.SetLockWaiting:
      return 0;
    default:
      return Errno.Invalid;
  }
}

function oneSpan(call: SystemCall): Span[] {
  return [{ address: call.unsigned(1), length: Math.min(call.unsigned(2), MAX_TRANSFER) }];
}

function manySpans(call: SystemCall, { memory }: Kernel): Span[] {
  if (call.unsigned(2) > MAX_SPANS) throw new Refusal(Errno.Invalid);
  const spans = Array.from({ length: call.unsigned(2) }, (_, index) => {
    const at = call.unsigned(1) + 16 * index;
    return { address: memory.readLong(at), length: memory.readLong(at + 8) };
  });
  if (spans.some(({ length }) => length < 0) || lengthOf(spans) > MAX_TRANSFER)
    throw new Refusal(Errno.Invalid);
  return spans;
}

function lengthOf(spans: Span[]): number {
  return spans.reduce((sum, { length }) => sum + length, 0);
}

function seekable(file: OpenFile): OpenFile {
  if (['pipe', 'stdin', 'stdout', 'stderr'].includes(file.node.kind)) throw new Refusal(Errno.IllegalSeek);
  return file;
}

/** `offset` is null where the call uses and moves the file's own position. */
function fileForTransfer(call: SystemCall, kernel: Kernel, offset: number | null): OpenFile {
  const file = kernel.descriptors.file(call.int(0));
  if (offset !== null && offset < 0) throw new Refusal(Errno.Invalid);
  return offset === null ? file : seekable(file);
}

function readSpans(call: SystemCall, kernel: Kernel, spans: Span[], offset: number | null): number {
  const file = fileForTransfer(call, kernel, offset);
  const { node } = file;
  const count = lengthOf(spans);
  if (!canRead(file)) return Errno.BadDescriptor;
  if (node.kind === 'pipe' && node.bytes.length === 0 && node.writers > 0 && count > 0) {
    return waitForPipe(call, kernel, file);
  }
  // Linux minds only the bytes that it copies, but these sources cannot take bytes back or never end.
  if (node.kind !== 'file') for (const span of spans) kernel.memory.check(span.address, span.length, 'write');
  const bytes = take(kernel, file, offset ?? file.position, count);
  let done = 0;
  for (const { address, length } of spans) {
    kernel.memory.write(address, bytes.subarray(done, done + length));
    done += length;
  }
  if (offset === null && node.kind === 'file') file.position += bytes.length;
  return bytes.length;
}

function take(kernel: Kernel, { node }: OpenFile, position: number, count: number): Uint8Array {
  switch (node.kind) {
    case 'file':
      return kernel.files.read(node, position, count);
    case 'stdin':
      return kernel.streams.read(count);
    case 'zero':
      return new Uint8Array(count);
    case 'random':
      return kernel.randomBytes(count);
    case 'pipe': {
      const bytes = node.bytes.subarray(0, count);
      node.bytes = node.bytes.subarray(bytes.length);
      kernel.scheduler.wakeAll('pipe');
      return bytes;
    }
    case 'folder':
      throw new Refusal(Errno.IsFolder);
    default:
      return new Uint8Array(0);
  }
}

function writeSpans(call: SystemCall, kernel: Kernel, spans: Span[], offset: number | null): number {
  const file = fileForTransfer(call, kernel, offset);
  const { node } = file;
  if (!canWrite(file)) return Errno.BadDescriptor;
  const bytes = concatenate(spans.map(({ address, length }) => kernel.memory.read(address, length)));
  if (node.kind === 'stdout' || node.kind === 'stderr') {
    kernel.streams.write(node.kind, bytes);
  } else if (node.kind === 'file') {
    const position = file.flags & Open.Append ? node.size : (offset ?? file.position);
    kernel.files.write(node, position, bytes);
    if (offset === null) file.position = position + bytes.length;
  } else if (node.kind === 'pipe') {
    if (node.readers === 0) {
      signalThread(call, kernel, call.thread, Signal.BrokenPipe);
      return Errno.BrokenPipe;
    }
    // A pipe with any room takes the whole write, so that no call is left half done.
    if (node.bytes.length >= PIPE_CAPACITY) return waitForPipe(call, kernel, file);
    node.bytes = concatenate([node.bytes, bytes]);
    kernel.scheduler.wakeAll('pipe');
  }
  return bytes.length;
}

function waitForPipe(call: SystemCall, kernel: Kernel, file: OpenFile): number {
  if (file.flags & Open.NonBlocking) return Errno.Again;
  kernel.scheduler.block(call.thread, { reason: 'pipe' });
  return Result.Repeat;
}

function concatenate(parts: Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
