import { InvariantError } from './errors.js';

/**
 * Snapshots need no code in the components: a run's state is whatever its objects hold in ordinary fields.
 * Numbers, strings, typed arrays, arrays, Maps, Sets, records and class instances are all captured.
 * Functions and `#private` fields are not state: they hold wiring, host handles and derived caches.
 */
export interface Restorable {
  /** Rebuilds derived `#private` fields, once every object has its saved fields back. */
  afterRestore?(): void;
}

/** A primitive, a reference `[index]` to a node, or `[]` for a function. */
export type SavedValue = number | bigint | string | boolean | null | undefined | [number] | [];

export type SavedNode =
  | { kind: 'buffer'; bytes: Uint8Array }
  | { kind: 'view'; type: string; buffer: number; offset: number; length: number }
  | { kind: 'array' | 'set'; values: SavedValue[] }
  | { kind: 'map'; keys: SavedValue[]; values: SavedValue[] }
  | { kind: 'object'; type: string; keys: string[]; values: SavedValue[] };

export function typeName(value: object): string {
  return (Object.getPrototypeOf(value) as object | null)?.constructor.name ?? 'Object';
}

/** Copies everything reachable from `root` into a list of nodes, the root first. */
export function captureState(root: object): SavedNode[] {
  const indices = new Map<object, number>();
  const objects: object[] = [];
  const indexOf = (object: object): number => {
    let index = indices.get(object);
    if (index === undefined) indices.set(object, (index = objects.push(object) - 1));
    return index;
  };
  const save = (value: unknown): SavedValue => {
    if (typeof value === 'function') return [];
    if (typeof value === 'symbol') throw new InvariantError('a symbol cannot be part of a snapshot');
    return typeof value === 'object' && value !== null ? [indexOf(value)] : (value as SavedValue);
  };
  const describe = (object: object): SavedNode => {
    if (object instanceof ArrayBuffer) return { kind: 'buffer', bytes: new Uint8Array(object.slice(0)) };
    if (ArrayBuffer.isView(object)) {
      const length = object instanceof DataView ? object.byteLength : (object as Uint8Array).length;
      const buffer = indexOf(object.buffer);
      return { kind: 'view', type: typeName(object), buffer, offset: object.byteOffset, length };
    }
    if (Array.isArray(object)) return { kind: 'array', values: Array.from(object, save) };
    if (object instanceof Set) return { kind: 'set', values: Array.from(object, save) };
    if (object instanceof Map) {
      return { kind: 'map', keys: Array.from(object.keys(), save), values: Array.from(object.values(), save) };
    }
    const values = Object.values(object).map(save);
    return { kind: 'object', type: typeName(object), keys: Object.keys(object), values };
  };

  const nodes: SavedNode[] = [];
  indexOf(root);
  while (nodes.length < objects.length) nodes.push(describe(objects[nodes.length]));
  return nodes;
}
