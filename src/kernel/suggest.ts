import { distance } from 'fastest-levenshtein';

/** The candidate that `word` most likely misspells, whatever the letter case; undefined if none is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let fewestEdits = Math.max(1, Math.min(3, Math.floor(typed.length / 3))) + 1;
  for (const candidate of candidates) {
    const edits = editsBetween(typed, candidate.toLowerCase());
    if (edits < fewestEdits && edits < candidate.length) [best, fewestEdits] = [candidate, edits];
  }
  return best;
}

/** Two swapped letters are one slip of the fingers, though Levenshtein counts two. */
function editsBetween(a: string, b: string): number {
  const edits = distance(a, b);
  const sorted = (text: string): string => [...text].sort().join('');
  return edits === 2 && sorted(a) === sorted(b) ? 1 : edits;
}
