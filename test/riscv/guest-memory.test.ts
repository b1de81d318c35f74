import { describe, expect, it } from 'vitest';
import { Random } from '../../src/kernel/random.js';
import { GuestMemory, PAGE_SIZE, Protection } from '../../src/riscv/guest-memory.js';
import { DATA } from './support.js';

const fault = (kind: string, address: number) =>
  expect.objectContaining({ name: 'GuestFault', kind, address });

describe('guest memory', () => {
  it('backs only the pages that are touched', () => {
    const memory = new GuestMemory();
    memory.map(DATA, 8 * 2 ** 30, Protection.ReadWrite);
    memory.writeU64(DATA + 5 * 2 ** 30 - 3, 2 ** 52 + 5);
    expect(memory.readU64(DATA + 5 * 2 ** 30 - 3)).toBe(2 ** 52 + 5);
    expect(memory.readU32(DATA + 2 ** 30)).toBe(0);
    expect(memory.touchedBytes).toBe(3 * PAGE_SIZE);
    memory.unmap(DATA, 8 * 2 ** 30);
    expect(memory.touchedBytes).toBe(0);
  });

  it('follows a page-by-page model through random changes', () => {
    const random = new Random(1);
    const memory = new GuestMemory();
    const pages = Array.from({ length: 24 }, () => ({
      protection: undefined as number | undefined,
      value: 0,
    }));
    for (let step = 1; step <= 1500; step++) {
      const first = random.below(pages.length);
      const range = pages.slice(first, first + 1 + random.below(6));
      const protection = [0, 1, 3, 5][random.below(4)];
      const action = (['map', 'unmap', 'protect', 'discard'] as const)[random.below(4)];
      memory[action](DATA + first * PAGE_SIZE, range.length * PAGE_SIZE - 1, protection);
      for (const page of range) {
        if (action !== 'protect') page.value = 0;
        if (action === 'unmap') page.protection = undefined;
        if (action === 'map' || (action === 'protect' && page.protection !== undefined))
          page.protection = protection;
      }
      const observed = pages.map((page, index) => {
        const address = DATA + index * PAGE_SIZE;
        if (page.protection === 3 && random.below(4) === 0) memory.writeU32(address, (page.value = step));
        const value = memory.isMapped(address, 4, Protection.Read) ? memory.readU32(address) : page.value;
        return { protection: memory.protectionAt(address), value };
      });
      expect(observed).toEqual(pages);
      const runs = pages.filter(
        (page, i) => page.protection !== undefined && page.protection !== pages[i - 1]?.protection,
      );
      expect(memory.regions).toHaveLength(runs.length);
    }
  });

  it('faults at the first forbidden byte, and writes nothing', () => {
    const memory = new GuestMemory();
    const edge = DATA + PAGE_SIZE;
    memory.map(DATA, PAGE_SIZE, Protection.ReadWrite);
    memory.map(edge, PAGE_SIZE, Protection.Read);
    expect(() => memory.writeU64(edge - 4, -1)).toThrow(fault('store', edge));
    expect(memory.readU64(edge - 4)).toBe(0);
    expect(() => memory.readU32(-8)).toThrow('load from unmapped address 0xfffffffffffffff8');
    memory.loadBytes(edge - 2, new TextEncoder().encode('loader'));
    expect(new TextDecoder().decode(memory.readBytes(edge - 2, 6))).toBe('loader');
  });

  it('moves contents', () => {
    const memory = new GuestMemory();
    memory.map(DATA, 4 * PAGE_SIZE, Protection.ReadWrite);
    memory.writeU32(DATA + 8, 7);
    memory.writeU32(DATA + 3 * PAGE_SIZE, 9);
    memory.move(DATA, DATA + 2 * PAGE_SIZE, 2 * PAGE_SIZE);
    expect([8, 2 * PAGE_SIZE + 8, 3 * PAGE_SIZE].map((offset) => memory.readU32(DATA + offset))).toEqual([
      0, 7, 0,
    ]);
  });

  it('faults at its limit, until pages are freed', () => {
    const memory = new GuestMemory(2 ** 20);
    memory.map(DATA, 2 ** 30, Protection.ReadWrite);
    memory.writeBytes(DATA, new Uint8Array(2 ** 20).fill(1));
    expect(() => memory.readU32(DATA + 2 ** 20)).toThrow('more than its limit of 1 MiB');
    memory.discard(DATA, PAGE_SIZE);
    expect(memory.readU32(DATA + 2 ** 20)).toBe(0);
  });
});
