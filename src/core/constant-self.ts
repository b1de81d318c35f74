/** Returns the object that holds it in a field. */
export type Self<Owner> = (this: Owner) => Owner;

function receiver<Owner>(this: Owner): Owner {
  return this;
}

/**
 * A hot method starts with `const self = this.self()`. On a machine with one core, V8 then compiles it for that
 * one object, with its arrays and widths as constants. With more cores, the call compiles to nothing.
 */
export function selfOf<Owner>(owner: Owner, isOnlyCore: boolean): Self<Owner> {
  if (!isOnlyCore) return receiver;
  // V8 does not take a captured parameter for a constant.
  const constant = owner;
  return () => constant;
}
