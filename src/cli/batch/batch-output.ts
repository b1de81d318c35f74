import { closeSync, openSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../kernel/errors.js';
import { withFile } from '../../kernel/file-errors.js';
import type { Comparison } from '../../study/comparison.js';
import { remarksOn } from '../../study/text-report.js';
import type { BatchOptions } from './batch-options.js';
import { ExitStatus } from '../exit-status.js';
import { refuseOverwriting, requireWritableFile } from '../host-files.js';
import type { Screen } from '../screen.js';

const FORMATS = ['json', 'csv', 'html', 'markdown'] as const;

export type Renderings = { text: () => string[] } & Partial<
  Record<(typeof FORMATS)[number], () => string | Iterable<string>>
>;

/** Before the runs, so that none is made in vain. */
export function checkOutputs(options: BatchOptions, inputs: string[]): void {
  const taken = new Map<string, string>();
  for (const format of FORMATS) {
    const target = options[format];
    if (target === undefined) continue;
    const path = target === '-' ? target : resolve(target);
    if (taken.has(path))
      throw new InputError(
        `--${taken.get(path)} and --${format} both write to ${target}; choose another file`,
      );
    refuseOverwriting(`--${format}`, target, inputs);
    if (target !== '-') requireWritableFile(target);
    taken.set(path, format);
  }
}

function writePieces(path: string, pieces: Iterable<string>): void {
  const file = openSync(path, 'w');
  try {
    for (const piece of pieces) writeFileSync(file, piece);
  } finally {
    closeSync(file);
  }
}

export function deliverBatch(
  comparisons: Comparison[],
  renderings: Renderings,
  options: BatchOptions,
  screen: Screen,
): ExitStatus {
  const stdoutIsTaken = FORMATS.some((format) => options[format] === '-');
  if (!options.quiet) screen.print(stdoutIsTaken ? 'stderr' : 'stdout', `${renderings.text().join('\n')}\n`);
  const remarks = comparisons.map(remarksOn);
  const failures = new Set(remarks.flatMap((each) => each.failures));
  for (const warning of new Set(remarks.flatMap((each) => each.warnings))) screen.warn(warning);
  for (const failure of failures) screen.notice(`failed: ${failure}`);
  for (const format of FORMATS) {
    const [target, render] = [options[format], renderings[format]];
    if (target === undefined || render === undefined) continue;
    const text = render();
    const pieces = typeof text === 'string' ? [text] : text;
    if (target === '-') for (const piece of pieces) screen.pass('stdout', Buffer.from(piece));
    else withFile(`write ${target}`, () => writePieces(target, pieces));
  }
  return failures.size > 0 ? ExitStatus.Failure : ExitStatus.Success;
}
