import { MAX_COHERENT_CORES } from '../../machine/tree/consistency.js';
import { threadCount } from '../../scenario/encoding.js';
import type { WorkloadFile } from '../request.js';
import { scenarioIn } from './scenario-run.js';
import { readImage } from './tenant.js';
import { kindOf } from './workload-kind.js';

/**
 * The cores that workloads can use: one each in a mix or for a trace, and one for each thread of a lone
 * scenario. A lone program or generator takes all there are (null).
 */
export function coresNeeded(workloads: WorkloadFile[]): number | null {
  if (workloads.length !== 1) return workloads.length;
  const [file] = workloads;
  const kind = kindOf(file);
  if (kind !== 'scenario') return kind === 'trace' ? 1 : null;
  const program = scenarioIn(file.name, readImage(file));
  const pinned = program.groups.flatMap(({ cores }) => cores.map((core) => core + 1));
  return Math.min(
    MAX_COHERENT_CORES,
    pinned.reduce((most, count) => Math.max(most, count), threadCount(program)),
  );
}
