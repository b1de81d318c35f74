import { isElf } from '../../riscv/elf.js';
import { isScenarioProgram, SCENARIO_MAGIC } from '../../scenario/encoding.js';
import { isLoad, LOAD_HEADER_BYTES } from '../../workload/traffic/client-load.js';
import { TRAFFIC_MAGIC } from '../../workload/traffic/patterns.js';
import type { WorkloadFile, WorkloadKind } from '../request.js';
import { readHead } from './file-head.js';

export type { WorkloadKind };

/** The file with its kind, so that its head is read only once. */
export function identified(file: WorkloadFile): WorkloadFile {
  return { ...file, kind: kindOf(file) };
}

/** By content. Whatever is nothing else counts as a trace, whose reader says what is wrong with it. */
export function kindOf({ path, kind }: Pick<WorkloadFile, 'path' | 'kind'>): WorkloadKind {
  if (kind !== undefined) return kind;
  const head = readHead(path, Math.max(TRAFFIC_MAGIC.length, SCENARIO_MAGIC.length));
  if (isElf(head)) return 'program';
  if (isScenarioProgram(head)) return 'scenario';
  return head.toString('latin1').startsWith(TRAFFIC_MAGIC) ? 'traffic' : 'trace';
}

/** Traffic is either a load for a memory tree, or a generator for a mesh or a crossbar. */
export function isLoadFile(file: Pick<WorkloadFile, 'path' | 'kind'>): boolean {
  return kindOf(file) === 'traffic' && isLoad(readHead(file.path, LOAD_HEADER_BYTES));
}
