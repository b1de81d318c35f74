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

/**
 * Where an object was when it was built: the index of its holder, and its key there. A `stage` counts the
 * times that the run had been rewired by then.
 */
export type Place = [holder: number, key: string | number, stage?: number];

export type SavedNode = SavedContents & { place?: Place };

type SavedContents =
  | { kind: 'buffer'; bytes: Uint8Array }
  | { kind: 'view'; type: string; buffer: number; offset: number; length: number }
  | { kind: 'array' | 'set'; values: SavedValue[] }
  | { kind: 'map'; keys: SavedValue[]; values: SavedValue[] }
  | { kind: 'object'; type: string; keys: string[]; values: SavedValue[] };

export function typeName(value: object): string {
  return (Object.getPrototypeOf(value) as object | null)?.constructor.name ?? 'Object';
}

/** The objects of a run as built, the root first. Fields may later point elsewhere; these places stay true. */
export type Survey = Map<object, Place | null>;

export function surveyState(root: object): Survey {
  const survey: Survey = new Map([[root, null]]);
  forEachUnplaced(survey, (part, holder, key) => survey.set(part, [holder, key]));
  return survey;
}

/** Adds to a survey the objects that `rewire` builds, but none that the run has made in its ordinary course. */
export function surveyStage(survey: Survey, stage: number, rewire: () => void): void {
  const earlier = new Set<object>();
  forEachUnplaced(survey, (part) => earlier.add(part));
  rewire();
  forEachUnplaced(survey, (part, holder, key) => earlier.has(part) || survey.set(part, [holder, key, stage]));
}

/** Shows what the surveyed objects hold and the survey lacks. It goes on into whatever `found` adds. */
function forEachUnplaced(
  survey: Survey,
  found: (part: object, holder: number, key: string | number) => unknown,
): void {
  let holder = 0;
  const visit = (value: unknown, key: unknown): void => {
    if (typeof value !== 'object' || value === null || survey.has(value)) return;
    if (typeof key === 'string' || typeof key === 'number') found(value, holder, key);
  };
  for (const object of survey.keys()) {
    if (ArrayBuffer.isView(object)) visit(object.buffer, 'buffer');
    else if (Array.isArray(object) || object instanceof Map) object.forEach(visit);
    else for (const key of Object.keys(object)) visit((object as Record<string, unknown>)[key], key);
    holder++;
  }
}

/**
 * Copies everything reachable from `root` into a list of nodes, the root first. Survey the run as soon as
 * it is built, unless no field ever moves from one built object to another.
 */
export function captureState(root: object, survey = surveyState(root)): SavedNode[] {
  const objects = [...survey.keys()];
  const indices = new Map(objects.map((object, index) => [object, index]));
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
  const describe = (object: object): SavedContents => {
    if (object instanceof ArrayBuffer) return { kind: 'buffer', bytes: new Uint8Array(object.slice(0)) };
    if (ArrayBuffer.isView(object)) {
      const length = object instanceof DataView ? object.byteLength : (object as Uint8Array).length;
      const buffer = indexOf(object.buffer);
      return { kind: 'view', type: typeName(object), buffer, offset: object.byteOffset, length };
    }
    if (Array.isArray(object)) return { kind: 'array', values: Array.from(object, save) };
    if (object instanceof Set) return { kind: 'set', values: Array.from(object, save) };
    if (object instanceof Map) {
      return {
        kind: 'map',
        keys: Array.from(object.keys(), save),
        values: Array.from(object.values(), save),
      };
    }
    const values = Object.values(object).map(save);
    return { kind: 'object', type: typeName(object), keys: Object.keys(object), values };
  };

  const nodes: SavedNode[] = [];
  for (const object of objects) {
    const place = survey.get(object);
    nodes.push(place ? { ...describe(object), place } : describe(object));
  }
  return nodes;
}
