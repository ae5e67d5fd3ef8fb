// What the drop-ins have in common.

import type { CustomFunction } from "../engine/run";

/**
 * Whether a function may use its `this`. Both libraries pass the current data in it, and to do that the engine must be
 * sent all of the data, so it is done only for a function that has the word.
 */
export function usesThis(implementation: CustomFunction): boolean {
  let uses = known.get(implementation);
  if (uses === undefined) {
    uses = /\bthis\b/.test(Function.prototype.toString.call(implementation));
    known.set(implementation, uses);
  }
  return uses;
}

const known = new WeakMap<CustomFunction, boolean>();
