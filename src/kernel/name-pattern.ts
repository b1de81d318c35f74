/** Whether a name matches any of the patterns, in which `*` stands for any text. Letter case is ignored. */
export function nameMatcher(patterns: readonly string[]): (name: string) => boolean {
  const split = patterns.map((pattern) => pattern.trim().toLowerCase().split('*'));
  return (name) => {
    const lowerCase = name.toLowerCase();
    return split.some((pieces) => matchesPieces(pieces, lowerCase));
  };
}

/** `pieces` is a pattern split at its stars. No regular expression, which many stars could keep busy for hours. */
export function matchesPieces(pieces: readonly string[], name: string): boolean {
  const last = pieces.length - 1;
  if (last === 0) return name === pieces[0];
  if (!name.startsWith(pieces[0])) return false;
  let position = pieces[0].length;
  for (let index = 1; index < last; index++) {
    const found = name.indexOf(pieces[index], position);
    if (found < 0) return false;
    position = found + pieces[index].length;
  }
  return name.length - pieces[last].length >= position && name.endsWith(pieces[last]);
}
