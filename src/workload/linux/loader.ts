import { posix } from 'node:path';
import { InputError } from '../../kernel/errors.js';
import type { ElfProgram } from '../../riscv/elf.js';
import { ADDRESS_LIMIT, GuestFault, PAGE_SIZE, Protection } from '../../riscv/guest-memory.js';
import { newRegisterState, Register, writeRegister, type RegisterState } from '../../riscv/hart.js';
import { USER_ID } from './calls/system-call.js';
import type { Kernel, ProcessOptions } from './kernel.js';

export const STACK_SIZE = 8 * 2 ** 20;
const STACK_TOP = ADDRESS_LIMIT - PAGE_SIZE;
/** Mappings grow down from here. The gap turns a stack overflow into a fault. */
export const MAPPINGS_TOP = ADDRESS_LIMIT - 128 * 2 ** 20;
export const CLOCK_TICKS_PER_SECOND = 100;
const MAX_ARGUMENT_BYTES = STACK_SIZE / 4;
/** One bit for each of the extensions I, M, A, F, D and C. */
const EXTENSIONS = 0x112d;

const enum Auxiliary {
  End = 0,
  Headers = 3,
  HeaderSize = 4,
  HeaderCount = 5,
  PageSize = 6,
  Entry = 9,
  User = 11,
  EffectiveUser = 12,
  Group = 13,
  EffectiveGroup = 14,
  Capabilities = 16,
  ClockTicks = 17,
  Secure = 23,
  RandomBytes = 25,
  FileName = 31,
}

export function roundUpToPage(address: number): number {
  return Math.ceil(address / PAGE_SIZE) * PAGE_SIZE;
}

/** Lays out the program, its heap and its stack, and returns the main thread's registers. */
export function loadProgram(kernel: Kernel, program: ElfProgram, options: ProcessOptions): RegisterState {
  try {
    loadSegments(kernel, program);
    const registers = newRegisterState();
    registers.pc = program.entry;
    writeRegister(registers, Register.Sp, buildStack(kernel, program, options));
    return registers;
  } catch (error) {
    if (!(error instanceof GuestFault) || error.kind !== 'memory-limit') throw error;
    throw new InputError(`${options.name} cannot be loaded: ${error.message}. Raise os.memoryLimit.`);
  }
}

function loadSegments({ memory: { space }, heap }: Kernel, { segments }: ElfProgram): void {
  for (const { address, size, writable, executable } of segments) {
    const start = address - (address % PAGE_SIZE);
    const protection =
      (writable ? Protection.ReadWrite : Protection.Read) | (executable ? Protection.Execute : 0);
    const ofSharedPage = space.protectionAt(start) ?? Protection.None;
    space.map(start, address + size - start, protection);
    space.protect(start, PAGE_SIZE, protection | ofSharedPage);
    heap.start = heap.end = roundUpToPage(address + size);
  }
  for (const { address, bytes } of segments) space.loadBytes(address, bytes);
}

function buildStack(kernel: Kernel, program: ElfProgram, options: ProcessOptions): number {
  const { space } = kernel.memory;
  const texts = [posix.basename(options.name), ...options.guestArguments, ...options.environment];
  const encoded = texts.map((text) => new TextEncoder().encode(`${text}\0`));
  const textBytes = encoded.reduce((sum, { length }) => sum + length, 0);
  if (textBytes + 8 * texts.length > MAX_ARGUMENT_BYTES) {
    const limit = `${MAX_ARGUMENT_BYTES / 2 ** 20} MiB`;
    throw new InputError(
      `the arguments and environment of ${options.name} exceed ${limit}. Pass a file instead.`,
    );
  }
  const protection = Protection.ReadWrite | (program.executableStack ? Protection.Execute : 0);
  space.map(STACK_TOP - STACK_SIZE, STACK_SIZE, protection);

  const randomAddress = STACK_TOP - 8 - textBytes - 16;
  let next = randomAddress;
  const [, ...pointers] = [kernel.randomBytes(16), ...encoded].map((bytes) => {
    space.writeBytes(next, bytes);
    return (next += bytes.length) - bytes.length;
  });
  const argumentCount = 1 + options.guestArguments.length;
  const words = [
    [argumentCount],
    [...pointers.slice(0, argumentCount), 0],
    [...pointers.slice(argumentCount), 0],
    [Auxiliary.Headers, program.headers.address],
    [Auxiliary.HeaderSize, program.headers.size],
    [Auxiliary.HeaderCount, program.headers.address === 0 ? 0 : program.headers.count],
    [Auxiliary.PageSize, PAGE_SIZE],
    [Auxiliary.Entry, program.entry],
    [Auxiliary.User, USER_ID],
    [Auxiliary.EffectiveUser, USER_ID],
    [Auxiliary.Group, USER_ID],
    [Auxiliary.EffectiveGroup, USER_ID],
    [Auxiliary.Capabilities, EXTENSIONS],
    [Auxiliary.ClockTicks, CLOCK_TICKS_PER_SECOND],
    [Auxiliary.Secure, 0],
    [Auxiliary.RandomBytes, randomAddress],
    [Auxiliary.FileName, pointers[0]],
    [Auxiliary.End, 0],
  ].flat();
  const stackPointer = Math.floor((randomAddress - 8 * words.length) / 16) * 16;
  space.writeBytes(stackPointer, new Uint8Array(BigUint64Array.from(words, BigInt).buffer));
  return stackPointer;
}
