import type { z } from 'zod';
import { bytes, integer, section } from '../../kernel/settings.js';

const GiB = 2 ** 30;

export const osSettings = section({
  timeSlice: integer(1_000_000, 100, 1e12, 'Cycles a thread may run while another waits for its core'),
  systemCallCycles: integer(200, 0, 1e7, 'Cycles that a system call takes, after the pipeline has drained'),
  threadSwitchCycles: integer(2000, 0, 1e7, 'Cycles that a core takes to change from one thread to another'),
  threadSwitchJitter: integer(
    100,
    0,
    1e7,
    'Most cycles that the seed adds to a thread switch of a threaded program',
  ),
  memoryLimit: bytes(4 * GiB, 2 ** 20, 256 * GiB, 'Most memory that a program may touch'),
  fileWriteLimit: bytes(GiB / 4, 0, 2 * GiB, 'Most bytes that the files written by a program may hold'),
});

export type OsSettings = z.output<typeof osSettings>;
