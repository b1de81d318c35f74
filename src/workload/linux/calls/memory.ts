import { ADDRESS_LIMIT, PAGE_SIZE, Protection, type GuestMemory } from '../../../riscv/guest-memory.js';
import { canRead } from '../descriptors.js';
import { Errno, Refusal } from '../errno.js';
import type { RegularFile } from '../file-system.js';
import type { Kernel } from '../kernel.js';
import { MAPPINGS_TOP, roundUpToPage } from '../loader.js';
import type { CallTable, SystemCall } from './system-call.js';

const enum Mapping {
  Shared = 1,
  Private = 2,
  Fixed = 0x10,
  Anonymous = 0x20,
  FixedIfFree = 0x100000,
}

const enum Remap {
  MayMove = 1,
  Fixed = 2,
}

const PROTECTION_MASK = 7;
const DO_NOT_NEED = 4;
/** Nothing is mapped below this, so that null pointers fault. */
const LOWEST_ADDRESS = 0x10000;
const COPY_STEP = 2 ** 20;

export const memoryCalls: CallTable = {
  214: function brk(call, kernel) {
    const { heap, memory } = kernel;
    const wanted = call.unsigned(0);
    if (wanted < heap.start || wanted > MAPPINGS_TOP) return heap.end;
    const [oldTop, top] = [roundUpToPage(heap.end), roundUpToPage(wanted)];
    if (top > oldTop) {
      if (!memory.space.isFree(oldTop, top - oldTop)) return heap.end;
      memory.space.map(oldTop, top - oldTop, Protection.ReadWrite);
    } else if (top < oldTop) {
      unmap(kernel, top, oldTop - top);
    }
    return (heap.end = wanted);
  },
  215: function munmap(call, kernel) {
    const [address, length] = pageRange(call);
    if (length === 0 || address + length > ADDRESS_LIMIT) return Errno.Invalid;
    unmap(kernel, address, length);
    return 0;
  },
  216: mremap,
  222: mmap,
  226: function mprotect(call, { memory }) {
    const [address, length] = mappedRange(call, memory.space);
    if (length > 0) memory.space.protect(address, length, call.int(2) & PROTECTION_MASK);
    return 0;
  },
  233: function madvise(call, { memory }) {
    const [address, length] = mappedRange(call, memory.space);
    if (call.int(2) !== DO_NOT_NEED || length === 0) return 0;
    memory.space.discard(address, length);
    memory.changed(address, length);
    return 0;
  },
  259: function riscv_flush_icache(_, { memory }) {
    memory.space.flushDecodedCode();
    return 0;
  },

  // Nothing is ever paged out or written back.
  227: () => 0, // msync
  228: () => 0, // mlock
  229: () => 0, // munlock
  230: () => 0, // mlockall
  231: () => 0, // munlockall
};

function pageRange(call: SystemCall): [address: number, length: number] {
  if (call.int(0) % PAGE_SIZE !== 0) throw new Refusal(Errno.Invalid);
  return [call.unsigned(0), roundUpToPage(call.unsigned(1))];
}

function mappedRange(call: SystemCall, space: GuestMemory): [address: number, length: number] {
  const range = pageRange(call);
  if (!space.isMapped(...range)) throw new Refusal(Errno.NoMemory);
  return range;
}

function unmap({ memory }: Kernel, address: number, length: number): void {
  memory.space.unmap(address, length);
  memory.changed(address, length);
}

function isUsable(address: number, length: number): boolean {
  return address % PAGE_SIZE === 0 && address >= LOWEST_ADDRESS && address + length <= ADDRESS_LIMIT;
}

/** The highest free range below the stack's gap. */
function findRoom({ memory, heap }: Kernel, length: number): number {
  let top = MAPPINGS_TOP;
  for (const { start, end } of memory.space.regions.toReversed()) {
    if (top - end >= length) break;
    top = Math.min(top, start);
  }
  if (top - length < heap.end) throw new Refusal(Errno.NoMemory);
  return top - length;
}

function mmap(call: SystemCall, kernel: Kernel): number {
  const { space } = kernel.memory;
  const [hint, length, flags] = [call.unsigned(0), roundUpToPage(call.unsigned(1)), call.int(3)];
  if (length === 0 || !(flags & (Mapping.Shared | Mapping.Private))) return Errno.Invalid;
  const file = flags & Mapping.Anonymous ? null : fileToMap(call, kernel);
  const isFixed = (flags & (Mapping.Fixed | Mapping.FixedIfFree)) !== 0;
  if (isFixed && !isUsable(hint, length)) return hint % PAGE_SIZE === 0 ? Errno.NoMemory : Errno.Invalid;
  const isFree = isUsable(hint, length) && space.isFree(hint, length);
  if (flags & Mapping.FixedIfFree && !isFree) return Errno.Exists;
  const address = isFixed || isFree ? hint : findRoom(kernel, length);
  space.map(address, length, call.int(2) & PROTECTION_MASK);
  kernel.memory.changed(address, length);
  const offset = call.long(5);
  for (let done = 0; file !== null && done < Math.min(length, file.size - offset); done += COPY_STEP) {
    space.loadBytes(
      address + done,
      kernel.files.read(file, offset + done, Math.min(COPY_STEP, length - done)),
    );
  }
  return address;
}

/** A mapping is a copy of the file at the time of the call. Null for /dev/zero. */
function fileToMap(call: SystemCall, { context, descriptors }: Kernel): RegularFile | null {
  const file = descriptors.file(call.int(4));
  if (call.long(5) < 0 || call.long(5) % PAGE_SIZE !== 0) throw new Refusal(Errno.Invalid);
  if (!canRead(file)) throw new Refusal(Errno.Access);
  if (file.node.kind === 'zero') return null;
  if (file.node.kind !== 'file') throw new Refusal(Errno.NoDevice);
  if (call.int(3) & Mapping.Shared && call.int(2) & Protection.Write) {
    context.warn(
      'The program asked for a shared writable mapping of a file, which Fetchline lacks; it got ENODEV.',
    );
    throw new Refusal(Errno.NoDevice);
  }
  return file.node;
}

function mremap(call: SystemCall, kernel: Kernel): number {
  const { space } = kernel.memory;
  const [from, oldLength] = pageRange(call);
  const [length, flags] = [roundUpToPage(call.unsigned(2)), call.int(3)];
  const isFixed = flags === (Remap.MayMove | Remap.Fixed);
  if (length === 0 || oldLength === 0 || (flags & ~Remap.MayMove && !isFixed)) return Errno.Invalid;
  const protection = space.protectionAt(from);
  if (protection === undefined || !space.isMapped(from, oldLength)) return Errno.Fault;
  if (!isFixed && length <= oldLength) {
    unmap(kernel, from + length, oldLength - length);
    return from;
  }
  if (!isFixed && from + length <= MAPPINGS_TOP && space.isFree(from + oldLength, length - oldLength)) {
    space.map(from + oldLength, length - oldLength, protection);
    return from;
  }
  if (!(flags & Remap.MayMove)) return Errno.NoMemory;
  const to = isFixed ? call.unsigned(4) : findRoom(kernel, length);
  if (!isUsable(to, length) || (to < from + oldLength && from < to + length)) return Errno.Invalid;
  space.map(to, length, protection);
  space.move(from, to, Math.min(length, oldLength));
  kernel.memory.changed(to, length);
  unmap(kernel, from, oldLength);
  return to;
}
