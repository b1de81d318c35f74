import type { z } from 'zod';
import { integer, section } from '../kernel/settings.js';

export const coherenceSettings = section({
  writeBackBuffers: integer(16, 1, 1024, "A core's unacknowledged evictions at which its new misses wait"),
});

export type CoherenceSettings = z.infer<typeof coherenceSettings>;
