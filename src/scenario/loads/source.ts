import { statSync } from 'node:fs';
import { readTextFile } from '../../kernel/text-file.js';
import { TRAFFIC_MAGIC } from '../../workload/traffic/patterns.js';

export const MAX_LOAD_BYTES = 4 * 1024 * 1024;
const LOAD_KEY = /(?:^|[{,])[^\S\n]*["']?(?:clients|others|defaults)["']?[^\S\n]*:/im;

/** By its keys. Ask `isScenarioSource` first, since a scenario may call its threads `clients`. */
export function isLoadSource(path: string): boolean {
  try {
    const status = statSync(path);
    if (!status.isFile() || status.size > MAX_LOAD_BYTES) return false;
    const text = readTextFile(path, { maxBytes: MAX_LOAD_BYTES, asciiSyntax: true });
    return !text.startsWith(TRAFFIC_MAGIC) && LOAD_KEY.test(text);
  } catch {
    return false;
  }
}
