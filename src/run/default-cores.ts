import { isProgramFile } from './workloads.js';
import type { InputFile } from './request.js';

/** The cores that workloads can use: one each, except that a lone program takes all there are (null). */
export function coresNeeded(workloads: InputFile[]): number | null {
  return workloads.length === 1 && isProgramFile(workloads[0]) ? null : workloads.length;
}
