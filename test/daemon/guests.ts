// Tiny Linux programs for the daemon's tests, which need no compiler and start in a few cycles.
import { Assembler } from '../../src/riscv/assembler.js';
import { writeElf } from '../../src/riscv/elf-writer.js';

const [CODE, DATA, DATA_BYTES] = [0x1_0000, 0x10_0000, 0x10_0000];
const [ZERO, SP, T0, T1, A0, A7, S2, S3, S4, S5] = [0, 2, 5, 6, 10, 17, 18, 19, 20, 21];
const CALLS = { openat: 56, read: 63, write: 64, exit: 93, mmap: 222 };
const [CURRENT_FOLDER, CREATE_FOR_WRITING] = [-100, 0o101];

class Guest extends Assembler {
  /** An argument is a number, or `[register]`. */
  system(name: keyof typeof CALLS, ...args: (number | [number])[]) {
    args.forEach((arg, i) => (Array.isArray(arg) ? this.move(A0 + i, arg[0]) : this.constant(A0 + i, arg)));
    this.constant(A7, CALLS[name]);
    this.plain('ecall');
  }

  repeat(counter: number, times: number, body: () => void) {
    this.constant(counter, times);
    const top = this.here();
    body();
    this.immediate('addi', counter, counter, -1);
    this.branch('ne', counter, ZERO, top);
  }

  /** Goes through memory, so that there is cache state to lose. */
  work(lines: number) {
    this.repeat(S3, lines, () => {
      this.immediate('addi', S4, S4, 0x140);
      this.constant(T0, DATA_BYTES / 4 - 1);
      this.operate('and', S4, S4, T0);
      this.constant(T0, DATA + 0x1000);
      this.operate('add', T0, T0, S4);
      this.immediate('ld', T1, T0, 0);
      this.store('sd', S3, T0, 0);
    });
  }

  /** Exits with the error number of the latest call, if it failed. */
  exitOnError() {
    const fine = this.newLabel();
    this.branch('ge', A0, ZERO, fine);
    this.operate('sub', A0, ZERO, A0);
    this.system('exit', [A0]);
    this.place(fine);
  }

  openFirstArgument(flags: number) {
    this.immediate('ld', T0, SP, 16);
    this.system('openat', CURRENT_FOLDER, [T0], flags, 0o600);
    this.exitOnError();
    this.move(S5, A0);
  }
}

function program(write: (guest: Guest) => void): Uint8Array {
  const guest = new Guest();
  write(guest);
  guest.system('exit', 0);
  const { code } = guest.assemble();
  const sections = [
    { name: '.text', address: CODE, bytes: code, size: code.length, kind: 'code' },
    { name: '.bss', address: DATA, bytes: new Uint8Array(), size: DATA_BYTES, kind: 'data' },
  ] as const;
  return writeElf({ entry: CODE, sections, symbols: [], notes: [], lines: [] });
}

/** Works, and writes the cycle counter as 8 bytes, so many times. Its output thus tells of any change in timing. */
export const talker = (rounds: number) =>
  program((guest) =>
    guest.repeat(S2, rounds, () => {
      guest.work(100);
      guest.readCycle(T1);
      guest.constant(T0, DATA);
      guest.store('sd', T1, T0, 0);
      guest.system('write', 1, DATA, 8);
    }),
  );

/** Copies its input line by line, and works in between. */
export const echo = () =>
  program((guest) => {
    const [top, end] = [guest.here(), guest.newLabel()];
    guest.system('read', 0, DATA, 256);
    guest.branch('eq', A0, ZERO, end);
    guest.move(S5, A0);
    guest.system('write', 1, DATA, [S5]);
    guest.work(300);
    guest.jump(top);
    guest.place(end);
  });

/** Writes without end: to standard output, or to the file that its argument names. */
export const writer = (target: 'output' | 'file') =>
  program((guest) => {
    if (target === 'file') guest.openFirstArgument(CREATE_FOR_WRITING);
    else guest.constant(S5, 1);
    const top = guest.here();
    guest.system('write', [S5], DATA, 0x1_0000);
    guest.exitOnError();
    guest.jump(top);
  });

/** Maps memory and touches it, without end. */
export const glutton = () =>
  program((guest) => {
    const top = guest.here();
    guest.system('mmap', 0, 256 * 4096, 3, 0x22, -1, 0);
    guest.exitOnError();
    guest.constant(T0, 4096);
    guest.repeat(S2, 256, () => {
      guest.store('sd', S2, A0, 0);
      guest.operate('add', A0, A0, T0);
    });
    guest.jump(top);
  });

/** Shows the start of the file that its argument names. */
export const reader = () =>
  program((guest) => {
    guest.openFirstArgument(0);
    guest.system('read', [S5], DATA, 256);
    guest.move(S5, A0);
    guest.system('write', 1, DATA, [S5]);
  });

export async function recipeFor(client, image: Uint8Array, more = {}) {
  const workloads = [{ name: 'guest', sha256: await client.uploadBytes(image) }];
  return { workloads, settings: ['cores=1'], ...more };
}
