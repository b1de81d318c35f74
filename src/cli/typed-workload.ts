// Text files that are given as a workload, and are neither a scenario nor a load.
import { statSync } from 'node:fs';
import { InputError } from '../kernel/errors.js';
import { readTextFile } from '../kernel/text-file.js';
import { TRAFFIC_MAGIC } from '../workload/traffic/patterns.js';

const MAX_TRAFFIC_BYTES = 1024;
const TRAFFIC_TEXT = /^\s*fetchline\s+traffic\s+(\w*)\s*$/i;

/** Null for what is not text. A pipe is left unread. */
function textOf(path: string, maxBytes?: number): string | null {
  try {
    return statSync(path).isFile() ? readTextFile(path, { maxBytes, asciiSyntax: true }) : null;
  } catch {
    return null;
  }
}

/** A traffic generator's file as a run takes it, however it was saved; null for any other file. */
export function tidyTrafficFile(path: string): Uint8Array | null {
  const pattern = TRAFFIC_TEXT.exec(textOf(path, MAX_TRAFFIC_BYTES) ?? '')?.[1];
  return pattern === undefined ? null : Buffer.from(`${TRAFFIC_MAGIC}${pattern.toLowerCase()}\n`);
}

/** It would otherwise be taken for a trace. */
export function refuseOtherYaml(path: string): void {
  const text = /\.(ya?ml|json)$/i.test(path) ? textOf(path) : null;
  if (text === null) return;
  const needs = 'a scenario needs "threads:", and a load "clients:" or "others:"';
  if (text.replace(/#.*/g, '').trim() === '') throw new InputError(`${path} is empty; ${needs}`);
  throw new InputError(
    `${path} is no workload: ${needs}. Give a machine file with --machine, and a study file to \`fetchline study\``,
  );
}
