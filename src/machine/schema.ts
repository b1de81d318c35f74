import * as z from 'zod';
import { l1dSettings, l1iSettings, l2Settings, llcSettings } from '../cache/settings.js';
import { coherenceSettings } from '../coherence/settings.js';
import { coreSettings } from '../core/settings.js';
import { translationSettings } from '../core/translation/settings.js';
import { interconnectSettings } from '../interconnect/settings.js';
import { MAX_LEAVES } from '../interconnect/tree/settings.js';
import { bytes, choice, integer, section } from '../kernel/settings.js';
import { memorySettings } from '../memory/settings.js';
import { osSettings } from '../workload/linux/settings.js';

export const machineSchema = z.strictObject({
  cores: integer(
    4,
    1,
    MAX_LEAVES,
    'Cores, one to a tile of the interconnect; more than 64 only on a memory tree',
  ),
  clockMHz: integer(4000, 1, 20_000, 'Clock of the cores, caches and interconnect'),
  lineSize: bytes(64, 16, 256, 'Line of the L2, the LLC and coherence, a power of two'),
  core: coreSettings,
  translation: translationSettings,
  l1i: l1iSettings,
  l1d: l1dSettings,
  l2: l2Settings,
  llc: llcSettings,
  coherence: coherenceSettings,
  interconnect: interconnectSettings,
  memory: memorySettings,
  os: osSettings,
  mix: section({
    warmup: choice(
      ['equal', 'run-on'],
      'equal',
      'Whether, in a mix of traces, faster cores run on until the slowest is warm',
    ),
  }),
});

/** A resolved machine: every key has its value. */
export type MachineConfig = z.infer<typeof machineSchema>;
