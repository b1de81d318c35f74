import type { Packet } from '../../ports/memory-tree.js';

/** A pipeline register, seen as a queue of at most one. */
export function stageContents(read: () => Packet | null): Iterable<Packet> {
  return { [Symbol.iterator]: () => [read() ?? []].flat().values() };
}
