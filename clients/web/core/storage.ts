// A browser may refuse storage. The page then remembers things until it is closed.
const fallback = new Map<string, string>();

export function remembered(key: string): string | null {
  try {
    return fallback.get(key) ?? localStorage.getItem(`fetchline.${key}`);
  } catch {
    return null;
  }
}

export function remember(key: string, value: string): void {
  try {
    localStorage.setItem(`fetchline.${key}`, value);
  } catch {
    fallback.set(key, value);
  }
}
