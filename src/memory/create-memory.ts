import type { Context } from '../ports/context.js';
import type { Memory } from '../ports/memory.js';
import { Dram } from './dram.js';
import { FixedMemory } from './fixed-memory.js';
import type { MemorySettings } from './settings.js';

export function createMemory(context: Context, settings: MemorySettings): Memory {
  switch (settings.kind) {
    case 'dram':
      return new Dram(context, settings);
    case 'fixed':
      return new FixedMemory(context, settings);
  }
}
