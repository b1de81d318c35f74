import { isElf } from '../riscv/elf.js';
import { TRAFFIC_MAGIC } from '../workload/traffic/patterns.js';
import { readHead } from './files.js';
import type { InputFile } from './request.js';

export type WorkloadKind = 'program' | 'trace' | 'traffic';

/** By content. Whatever is nothing else counts as a trace, whose reader says what is wrong with it. */
export function kindOf({ path }: Pick<InputFile, 'path'>): WorkloadKind {
  const head = readHead(path, TRAFFIC_MAGIC.length);
  if (isElf(head)) return 'program';
  return head.toString('latin1') === TRAFFIC_MAGIC ? 'traffic' : 'trace';
}
