/** As deep as the points of a study's experiments. */
const SPLIT_DEPTH = 4;
const PIECE_LENGTH = 2 ** 16;

/** The text of `JSON.stringify(data, null, 2)` and a newline, in pieces: a large sweep's would not fit in one string. */
export function* jsonPieces(data: object): Generator<string> {
  let piece = '';
  for (const part of partsOf(data, 0)) {
    piece += part;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = '';
  }
  yield `${piece}\n`;
}

function* partsOf(value: unknown, depth: number): Generator<string> {
  const newLine = `\n${'  '.repeat(depth)}`;
  const isSplit = typeof value === 'object' && value !== null && depth < SPLIT_DEPTH;
  const entries = isSplit ? Object.entries(value).filter(([, member]) => member !== undefined) : [];
  if (entries.length === 0) {
    yield JSON.stringify(value, null, 2).replaceAll('\n', newLine);
    return;
  }
  const isList = Array.isArray(value);
  for (const [index, [key, member]] of entries.entries()) {
    yield `${index > 0 ? ',' : isList ? '[' : '{'}${newLine}  ${isList ? '' : `${JSON.stringify(key)}: `}`;
    yield* partsOf(member, depth + 1);
  }
  yield newLine + (isList ? ']' : '}');
}
