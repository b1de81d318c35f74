import { InvariantError } from './errors.js';
import { typeName, type Restorable, type SavedNode, type SavedValue } from './state-capture.js';

/**
 * Classes whose instances come into being while a run goes on, each with a way to make a blank one.
 * Other classes work too if a fresh run already holds an instance and they have no `#private` fields.
 */
export type Factories = ReadonlyMap<string, () => object>;

type ViewConstructor = new (buffer: ArrayBuffer, offset: number, length: number) => object;
type Fields = Record<string, unknown>;

const VIEW_TYPES = new Map<string, ViewConstructor>(
  [
    ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array],
    ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array, DataView],
  ].map((type) => [type.name, type as ViewConstructor]),
);

/**
 * Writes captured state over a run that was freshly built from the same recipe. Objects that both have
 * are updated in place, so that the fresh run's wiring (subscriptions, host handles) stays valid.
 * `rewireUpTo` brings the fresh run to a stage of the survey.
 */
export function restoreState(
  root: object,
  nodes: readonly SavedNode[],
  factories: Factories = new Map(),
  rewireUpTo?: (stage: number) => void,
): void {
  const objects = pairWithFresh(root, nodes, rewireUpTo);
  const prototypes = new Map<string, object>([['Object', Object.prototype]]);
  for (const object of objects) {
    if (object !== undefined) prototypes.set(typeName(object), Object.getPrototypeOf(object) as object);
  }

  const create = (node: SavedNode): object => {
    switch (node.kind) {
      case 'buffer':
        return new ArrayBuffer(node.bytes.length);
      case 'view': {
        const buffer = objectAt(node.buffer) as ArrayBuffer;
        const View = VIEW_TYPES.get(node.type);
        if (View !== undefined) return new View(buffer, node.offset, node.length);
        return Buffer.from(buffer, node.offset, node.length);
      }
      case 'array':
        return [];
      case 'set':
        return new Set();
      case 'map':
        return new Map();
      case 'object': {
        const blank = factories.get(node.type)?.();
        if (blank !== undefined) return blank;
        const prototype = prototypes.get(node.type);
        if (prototype === undefined) throw new InvariantError(`no way to make a ${node.type} is declared`);
        return Object.create(prototype) as object;
      }
    }
  };
  const objectAt = (index: number): object => (objects[index] ??= create(nodes[index]));
  const load = (value: SavedValue, current?: unknown): unknown => {
    if (!Array.isArray(value)) return asSmallInteger(value);
    if (value.length === 1) return objectAt(value[0]);
    if (typeof current !== 'function')
      throw new InvariantError('a function made during the run is not state');
    return current;
  };

  nodes.forEach((node, index) => fill(objectAt(index), node, load));
  for (const object of objects) (object as Restorable).afterRestore?.();
}

/** A deserialised integer may be boxed as a double, which would slow every later use of its field. */
function asSmallInteger(value: unknown): unknown {
  return typeof value === 'number' && Object.is(value | 0, value) ? value | 0 : value;
}

function fill(
  object: object,
  node: SavedNode,
  load: (value: SavedValue, current?: unknown) => unknown,
): void {
  if (node.kind === 'buffer') {
    new Uint8Array(object as ArrayBuffer).set(node.bytes);
  } else if (node.kind === 'array') {
    const array = object as unknown[];
    node.values.forEach((value, index) =>
      assign(array as unknown as Fields, index, load(value, array[index])),
    );
    if (array.length !== node.values.length) array.length = node.values.length;
  } else if (node.kind === 'set') {
    const set = object as Set<unknown>;
    set.clear();
    for (const value of node.values) set.add(load(value));
  } else if (node.kind === 'map') {
    const map = object as Map<unknown, unknown>;
    const before = new Map(map);
    map.clear();
    node.keys.forEach((key, index) => map.set(load(key), load(node.values[index], before.get(load(key)))));
  } else if (node.kind === 'object') {
    const fields = object as Fields;
    const saved = new Set(node.keys);
    for (const key of Object.keys(fields)) if (!saved.has(key)) Reflect.deleteProperty(fields, key);
    node.keys.forEach((key, index) => {
      if (key !== '__proto__') assign(fields, key, load(node.values[index], fields[key]));
    });
  }
}

/** Skips equal values: constant tables may be frozen, and V8 treats never-rewritten fields as constants. */
function assign(fields: Fields, key: string | number, value: unknown): void {
  if (!(key in fields) || !Object.is(fields[key], value)) fields[key] = value;
}

/** Finds, for each saved node that has a place, the fresh object in that place. */
function pairWithFresh(
  root: object,
  nodes: readonly SavedNode[],
  rewireUpTo?: (stage: number) => void,
): (object | undefined)[] {
  if (!fits(nodes[0], root)) throw new InvariantError('the saved state belongs to another kind of object');
  const objects = new Array<object | undefined>(nodes.length).fill(undefined);
  const taken = new Set<object>([(objects[0] = root)]);
  nodes.forEach((node, index) => {
    if (node.place === undefined) return;
    const [holderIndex, key, stage] = node.place;
    if (stage !== undefined) rewireUpTo?.(stage);
    const holder = objects[holderIndex];
    if (holder === undefined || (key in Object.prototype && !(holder instanceof Map))) return;
    const fresh: unknown = holder instanceof Map ? holder.get(key) : (holder as Fields)[key];
    if (typeof fresh !== 'object' || fresh === null || taken.has(fresh) || !fits(node, fresh)) return;
    taken.add((objects[index] = fresh));
  });
  // A view whose buffer is made anew has to be made anew itself.
  nodes.forEach((node, index) => {
    const view = objects[index] as Uint8Array | undefined;
    if (node.kind === 'view' && view?.buffer !== objects[node.buffer]) objects[index] = undefined;
  });
  return objects;
}

function fits(node: SavedNode, fresh: object): boolean {
  switch (node.kind) {
    case 'buffer':
      return fresh instanceof ArrayBuffer && fresh.byteLength === node.bytes.length;
    case 'view': {
      // A Node Buffer may share its memory with the rest of the process: never write over that.
      if (!VIEW_TYPES.has(node.type) || typeName(fresh) !== node.type) return false;
      const view = fresh as Uint8Array;
      return view.byteOffset === node.offset && (view.length ?? view.byteLength) === node.length;
    }
    case 'array':
      return Array.isArray(fresh);
    case 'set':
      return fresh instanceof Set;
    case 'map':
      return fresh instanceof Map;
    case 'object':
      return typeName(fresh) === node.type;
  }
}
