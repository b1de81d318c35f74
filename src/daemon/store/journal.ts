// The commands that clients gave a run, as JSON Lines, for people to read. A replay needs only the run's record.
import { appendFileSync } from 'node:fs';
import type { JournalEntry } from '../../../clients/typescript/index.js';
import { isDiskFull } from '../failures.js';
import { OWNER_ONLY_FILE, readRange, sizeOf } from './files.js';
import type { RunFolder } from './run-folder.js';

const SHOWN_BYTES = 1024 * 1024;

export function addToJournal(folder: RunFolder, entry: JournalEntry): void {
  try {
    // The line break comes first, to close a line that was cut off.
    appendFileSync(folder.file('journal.jsonl'), `\n${JSON.stringify(entry)}`, { mode: OWNER_ONLY_FILE });
  } catch (error) {
    if (!isDiskFull(error)) throw error;
  }
}

/** The latest entries, oldest first. */
export function readJournal(folder: RunFolder): JournalEntry[] {
  const path = folder.file('journal.jsonl');
  const size = sizeOf(path);
  if (size === 0) return [];
  const text = readRange(path, Math.max(0, size - SHOWN_BYTES), SHOWN_BYTES).data.toString();
  return text
    .split('\n')
    .slice(1)
    .flatMap((line) => {
      try {
        return [JSON.parse(line) as JournalEntry];
      } catch {
        return [];
      }
    });
}
