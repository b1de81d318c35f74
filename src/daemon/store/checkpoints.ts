import { copyFileSync, linkSync, readdirSync, rmSync } from 'node:fs';
import type { RunFolder } from './run-folder.js';

/** A snapshot that the daemon takes for itself, with the places in the run's logs at that moment. */
export interface Checkpoint {
  file: string;
  cycle: number;
  /** How many of the run's changes it has applied. */
  changes: number;
  outputOffset: number;
  inputOffset: number;
}

/** Those from which a run can reach `cycle` with only its first `changes` changes as they were. */
export function usableAt(checkpoints: Checkpoint[], cycle: number, changes: number): Checkpoint[] {
  return checkpoints.filter((each) => each.cycle <= cycle && each.changes <= changes);
}

/** Leaves them dense near the present and sparse in the distant past. The latest always stays. */
export function thinned(checkpoints: Checkpoint[], most: number): Checkpoint[] {
  const kept = [...checkpoints];
  while (kept.length > most) {
    const now = kept[kept.length - 1].cycle;
    const harms = kept.slice(0, -1).map(({ cycle }, index) => {
      const gap = kept[index + 1].cycle - (index === 0 ? 0 : kept[index - 1].cycle);
      return gap / (now - cycle + 1);
    });
    kept.splice(harms.indexOf(Math.min(...harms)), 1);
  }
  return kept;
}

/** A checkpoint is never rewritten, so a fork and its parent can share the file. */
export function shareCheckpoints(checkpoints: Checkpoint[], from: RunFolder, to: RunFolder): void {
  for (const { file } of checkpoints) {
    const [source, target] = [from.checkpoint(file), to.checkpoint(file)];
    try {
      linkSync(source, target);
    } catch {
      if (readdirSync(from.path).includes(file)) copyFileSync(source, target);
    }
  }
}

/** Removes the checkpoints that no record lists, and whatever a write that was cut off left behind. */
export function removeStrayFiles(folder: RunFolder, listed: Checkpoint[]): void {
  for (const name of readdirSync(folder.path)) {
    const isStray = name.startsWith('checkpoint-') && !listed.some(({ file }) => file === name);
    if (isStray || /\.\d+\.partial$/.test(name)) rmSync(folder.checkpoint(name), { force: true });
  }
}
