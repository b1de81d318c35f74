import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { ProgramNames } from '../../../src/analysis/names/program-names.js';
import { notedNameAt } from '../../../src/analysis/names/scenario-note.js';
import { Random } from '../../../src/kernel/random.js';
import { readElf, readElfSection } from '../../../src/riscv/elf.js';
import { describeWith } from '../../support/requirements.js';
import { scratchFolder } from '../../support/simulate.js';
import { buildSharing } from './build.js';

const folder = scratchFolder();
afterAll(() => folder.remove());

function build(...flags: string[]) {
  const path = buildSharing(folder.path('program'), ...flags);
  const image = readFileSync(path);
  const { symbols } = readElf('program', image);
  const pcs = symbols.all
    .filter(({ name }) => name === 'main' || name === 'work')
    .flatMap(({ address, size }) => Array.from({ length: size / 2 }, (_, index) => address + 2 * index));
  return { path, image, symbols, pcs, names: new ProgramNames('program', image) };
}

describeWith(['cross-compiler'], 'names in a C program', () => {
  it.each([
    '-gdwarf-2 -gno-as-loc-support',
    '-gdwarf-3',
    '-gdwarf-4 -O0',
    '-gdwarf-5 -ffunction-sections -Wl,--gc-sections',
    '-gdwarf-5 -gdwarf64 -gno-as-loc-support',
  ])('agrees with addr2line on every address, with %s', (flags) => {
    const { path, pcs, names } = build(...flags.split(' '));
    const input = pcs.map((pc) => pc.toString(16)).join('\n');
    const lines = execFileSync('riscv64-linux-gnu-addr2line', ['-e', path], { input, encoding: 'utf8' });
    const expected = lines
      .trim()
      .split('\n')
      .map((line) => basename(line.replace(/ \(disc.*/, '')));
    expect(new Set(expected).size).toBeGreaterThan(20);
    expect(pcs.map((pc) => names.sourceAt(pc))).toEqual(expected);
  });

  it.each(['-g0', '-gz'])('falls back on symbols with %s', (flag) => {
    const { symbols, names } = build('-g', flag);
    expect(names.sourceAt(symbols.addressOf('work')! + 0x1c)).toBe('work+0x1c');
    expect(names.variableAt(symbols.addressOf('counters')!)).toBe('counters');
    expect(names.variableAt(symbols.addressOf('counters')! + 16)).toBe('counters+16');
    expect(names.variableAt(2 ** 36)).toBeNull();
    expect(names.note).toBeNull();
  });

  it('survives any damage to the line table', () => {
    const { image, pcs } = build('-g');
    const random = new Random(1, 'damage');
    const answers = new Set<string>();
    for (let round = 0; round < 40; round++) {
      const copy = Uint8Array.from(image);
      const table = readElfSection('program', copy, '.debug_line')!;
      for (let i = 0; i < 3; i++)
        table[(random.int32() >>> 0) % (round % 2 ? 80 : table.length)] = random.int32();
      answers.add(new ProgramNames('program', copy).sourceAt(pcs.at(-1)!).replace(/-?\d+$|0x.*/, ''));
    }
    expect([...answers]).toEqual(expect.arrayContaining(['sharing.c:', 'work+']));
  });
});

it('gives addresses for a file that is no program', () => {
  expect(new ProgramNames('junk', new Uint8Array(100).fill(200)).sourceAt(0x1234)).toBe('0x1234');
});

it("names a scenario's elements and fields", () => {
  const fields = [
    { name: 'locked', offset: 0, bytes: 8 },
    { name: 'next', offset: 8, bytes: 8 },
  ];
  const variables = [
    { name: 'nodes', address: 1024, count: 4, stride: 64, fields },
    { name: 'tail', address: 2048, count: 1, stride: 8, fields: [] },
  ];
  const at = (address) => notedNameAt({ phases: [], threads: [], variables }, address);
  expect([1224, 1228, 1040, 2048, 2056].map(at)).toEqual([
    'nodes[3].next',
    'nodes[3].next+4',
    'nodes[0]+16',
    'tail',
    null,
  ]);
});
