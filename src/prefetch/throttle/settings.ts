import * as z from 'zod';
import { integer } from '../../kernel/settings.js';
import { powerOfTwo } from '../settings.js';

export const MAX_INTERVAL = 2 ** 30;

export function startLevelSetting(): z.ZodDefault<z.ZodInt> {
  return integer(0, 0, 64, "The level to start at, counting from 1; 0 takes the ladder's middle.");
}

export function filterEntriesSetting(fallback: number, description: string): z.ZodDefault<z.ZodInt> {
  return powerOfTwo(fallback, 65_536, description);
}
