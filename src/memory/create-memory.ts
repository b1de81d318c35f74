import { InputError } from '../kernel/errors.js';
import type { Context } from '../ports/context.js';
import type { Memory } from '../ports/memory.js';
import { FixedMemory } from './fixed-memory.js';
import type { MemorySettings } from './settings.js';

export function createMemory(context: Context, settings: MemorySettings): Memory {
  if (settings.kind === 'dram') throw new InputError('DRAM is not built yet: set memory.kind=fixed');
  return new FixedMemory(context, settings);
}
