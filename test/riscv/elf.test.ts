import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { Random } from '../../src/kernel/random.js';
import { readableName } from '../../src/riscv/elf-symbols.js';
import { isElf, readElf } from '../../src/riscv/elf.js';
import { describeWith } from '../support/requirements.js';
import { useToolchain } from '../workload/linux/toolchain.js';

/** The smallest executable: a header, one segment and one instruction. */
function tinyElf(change: (view: DataView) => void = () => {}) {
  const image = new Uint8Array(124);
  const view = new DataView(image.buffer);
  image.set([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1]);
  const fields = {
    16: 2 | (243 << 16),
    24: 0x10078,
    32: 64,
    54: 56 | (1 << 16),
    64: 1,
    68: 5,
    80: 0x10000,
    96: 124,
    104: 200,
    120: 0x73,
  };
  for (const [offset, value] of Object.entries(fields)) view.setUint32(Number(offset), value, true);
  change(view);
  return image;
}

describe('the ELF reader', () => {
  it('reads a minimal program', () => {
    const image = tinyElf();
    expect([isElf(image), isElf(image.subarray(0, 3)), isElf(image.subarray(1))]).toEqual([
      true,
      false,
      false,
    ]);
    expect(readElf('tiny', image)).toMatchObject({
      entry: 0x10078,
      headers: { address: 0x10040, count: 1 },
      segments: [{ address: 0x10000, size: 200, bytes: image, executable: true, writable: false }],
    });
  });

  it.each<[RegExp, (view: DataView) => void]>([
    [/built for x86-64/, (view) => view.setUint16(18, 62, true)],
    [/built for AArch64/, (view) => view.setUint16(18, 183, true)],
    [/32-bit RISC-V/, (view) => view.setUint8(4, 1)],
    [/big-endian/, (view) => (view.setUint8(5, 2), view.setUint16(18, 243))],
    [/object file/, (view) => view.setUint16(16, 1, true)],
    [/position-independent.*-no-pie/, (view) => view.setUint16(16, 3, true)],
    [/bare-metal/, (view) => [24, 80].forEach((offset) => view.setUint32(offset, 0x80000000, true))],
    [/entry point/, (view) => view.setUint32(24, 0x20000, true)],
    [/segment beyond/, (view) => view.setUint32(108, 0xffff, true)],
  ])('refuses with %s', (message, change) => {
    expect(() => readElf('tiny', tinyElf(change))).toThrow(message);
  });

  it('refuses every truncation', () => {
    for (let length = 4; length < 124; length++) {
      expect(() => readElf('tiny', tinyElf().subarray(0, length))).toThrow(/^tiny is truncated/);
    }
  });

  it.each([
    ['main', 'main'],
    ['_Z4worki', 'work'],
    ['_ZL5mutex', 'mutex'],
    ['_ZNK5graph4Node4sizeEv', 'graph::Node::size'],
    ['_ZNSt6thread4joinEv', 'std::thread::join'],
    ['_Z3maxIiET_S0_S0_', '_Z3maxIiET_S0_S0_'],
    ['_ZN4NodeC2Ev', '_ZN4NodeC2Ev'],
  ])('shows %s as %s', (name, readable) => expect(readableName(name)).toBe(readable));
});

describeWith(['cross-compiler'], 'the ELF reader on compiled programs', () => {
  const { build } = useToolchain();

  it('finds the functions that nm finds', () => {
    const { path, image } = build('probes.c');
    const { symbols } = readElf('probes', image);
    const listing = execFileSync('riscv64-linux-gnu-nm', ['-S', path], { encoding: 'utf8' });
    const functions = [...listing.matchAll(/^(\w{16}) (\w{16}) [Tt] /gm)];
    expect(functions.length).toBeGreaterThan(500);
    for (const [, address, size] of functions) {
      expect(symbols.at(parseInt(address, 16) + parseInt(size, 16) - 1)?.address).toBe(parseInt(address, 16));
    }
    expect(symbols.describe(symbols.addressOf('left')! + 8)).toBe('left+0x8');
    expect(symbols.describe(2 ** 30)).toBeUndefined();
  });

  it('refuses a dynamic program', () => {
    expect(() => readElf('a.out', build('probes.c', []).image)).toThrow(
      /^a.out is dynamically linked.*-static/,
    );
  });

  it('reads or refuses a damaged program, and never fails otherwise', () => {
    const { image } = build('probes.c', ['-static', '-s']);
    const random = new Random(1);
    let refused = 0;
    for (let trial = 0; trial < 1500; trial++) {
      const damaged = new Uint8Array(image);
      for (let i = 0; i < 4; i++) {
        damaged[random.below(2) ? random.below(500) : image.length - 1 - random.below(2000)] = random.int32();
      }
      try {
        readElf('damaged', damaged);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(100);
  });
});
