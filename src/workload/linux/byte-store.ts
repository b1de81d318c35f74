/** Bytes that grow. What lies beyond `size` is zero. */
export interface ByteStore {
  bytes: Uint8Array;
  size: number;
}

export function emptyStore(): ByteStore {
  return { bytes: new Uint8Array(0), size: 0 };
}

export function resizeStore(store: ByteStore, size: number): void {
  if (size > store.bytes.length || size < store.bytes.length / 4) {
    const bytes = new Uint8Array(Math.max(size, size > store.size ? Math.floor(store.size * 1.5) : 0));
    bytes.set(store.bytes.subarray(0, Math.min(size, store.size)));
    store.bytes = bytes;
  } else {
    store.bytes.fill(0, size, store.size);
  }
  store.size = size;
}

export function appendToStore(store: ByteStore, bytes: Uint8Array): void {
  resizeStore(store, store.size + bytes.length);
  store.bytes.set(bytes, store.size - bytes.length);
}
