export const MAX_VIEW_BYTES = 4_000_000;

/** Builds a view with at most `most` items, and with fewer until its JSON is small enough. */
export function fitted<View>(most: number, build: (limit: number) => View): View {
  for (let limit = most; ;) {
    const view = build(limit);
    const bytes = Buffer.byteLength(JSON.stringify(view));
    if (bytes <= MAX_VIEW_BYTES || limit === 0) return view;
    limit = Math.floor(limit * 0.9 * (MAX_VIEW_BYTES / bytes));
  }
}
