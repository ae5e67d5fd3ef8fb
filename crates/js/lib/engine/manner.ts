// How a program takes JavaScript's values.

import type { CustomFunction } from "../settings";
import { isBuiltIn } from "./plan";

export interface Manner {
  /** The deepest nesting. */
  depth: number;
  /** As in the drop-ins: nothing is converted to JSON, and any number and any kind of object is taken. */
  keepsNature: boolean;
  /** What an object's members are besides its own: nothing, what its classes give it, or what all objects have too. */
  inherits: "nothing" | "classes" | "all";
  /** A function among the values can be called, and a promise stands for what it resolves to. */
  calls: boolean;
  /** `undefined` in an array is no value, rather than null. */
  hasHoles: boolean;
  /** It was compiled with a BigInt, so large integers in its results are BigInts. */
  hasBigInts: boolean;
}

export const STRICT: Readonly<Manner> = {
  depth: 1024,
  keepsNature: false,
  inherits: "nothing",
  calls: false,
  hasHoles: false,
  hasBigInts: false,
};

/** A function with a signature in the language's notation, or with a `this` other than its caller's current value. */
export class Definition {
  constructor(
    readonly implementation: CustomFunction,
    readonly name: string,
    readonly signature: string | undefined,
  ) {}
}

/** The names that lead to an object's prototype, and from there to `Function`, or that can change an object. */
const CLOSED = /^(?:constructor|prototype|__proto__|__(?:define|lookup)[GS]etter__)$/;

/** An object's member, as a program may see it. */
export function memberOf(object: object, key: string, { inherits }: Manner): unknown {
  // These are data only where `JSON.parse` could have made them.
  if (typeof object === "function") return undefined;
  const isOpen = !isBuiltIn(key)
    ? inherits !== "nothing" || Object.hasOwn(object, key)
    : Object.prototype.propertyIsEnumerable.call(object, key) || (inherits === "all" && !CLOSED.test(key));
  return isOpen ? (object as Record<string, unknown>)[key] : undefined;
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | null | undefined)?.then === "function";
}

/** What the promises that were met among values have resolved to. */
export const resolved = new WeakMap<object, unknown>();

/** Thrown for a promise that is not yet among those. */
export class Unresolved extends Error {
  constructor(readonly promise: PromiseLike<unknown>) {
    super("a Promise among the data can be awaited only by `evaluate`, before it has called any function");
  }
}
