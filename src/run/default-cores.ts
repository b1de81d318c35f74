import type { InputFile } from './request.js';
import { kindOf } from './workload-kind.js';

/** The cores that workloads can use: one each, except that a lone program or generator takes all (null). */
export function coresNeeded(workloads: InputFile[]): number | null {
  return workloads.length === 1 && kindOf(workloads[0]) !== 'trace' ? null : workloads.length;
}
