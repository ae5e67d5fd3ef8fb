// From JavaScript's values to a tape, taking only what a plan reads.

import { toError, type JsonglotError } from "../errors";
import { JsonText } from "../json-text";
import { overflowError } from "./engine";
import type { Inbox } from "./inbox";
import { SURFACE, WHOLE, type Plan } from "./plan";
import * as tape from "./tape";

/** How a program takes values. */
export interface Manner {
  /** The deepest nesting. */
  depth: number;
  /** As the drop-ins do: any number and any kind of object is taken, and an object's methods are left out. */
  isLenient: boolean;
  /** A field that is named may be inherited. */
  inherits: boolean;
  /** Custom functions are to be given the objects themselves. */
  holdsAll: boolean;
  /** It was compiled with a BigInt, so large integers in its results are BigInts. */
  hasBigInts: boolean;
}

export const STRICT: Readonly<Manner> = {
  depth: 1024,
  isLenient: false,
  inherits: false,
  holdsAll: false,
  hasBigInts: false,
};

/** Why a value cannot be written. It gathers its path on the way out. */
class Refusal extends Error {
  readonly path: (string | number)[] = [];
  readonly parents: object[] = [];
}
class TooDeep extends Refusal {}

type Members = Record<string, unknown>;

/** Writes the values of one run, and remembers what reading its results needs. */
export class Writer {
  /** The objects that the engine may answer with, by number. */
  held: object[] | undefined = undefined;
  /** What `toJSON` was called on, by the string that it gave. Only for lenient custom functions. */
  converted: Map<string, object> | undefined = undefined;
  /** The program's own functions that may be written, by number. */
  functions: unknown[] | undefined = undefined;
  hasBigInts: boolean;
  /** The name of some method that was left out. */
  method: string | undefined = undefined;
  private holds = false;

  constructor(
    public inbox: Inbox,
    private readonly manner: Manner,
  ) {
    this.hasBigInts = manner.hasBigInts;
  }

  /** Writes a run's input as a tape, and gives its place. No other tape can have objects that are held. */
  input(value: unknown, plan: Plan): number {
    this.holds = this.manner.holdsAll;
    const start = this.write("the input", value, plan);
    this.holds = false;
    return start;
  }

  /** Errors call the value by `name`. A `depth` below 0 allows for the levels that only wrap what the user gave. */
  write(name: string, value: unknown, plan = WHOLE, depth = 0): number {
    const start = this.inbox.begin();
    this.part(name, value, plan, depth);
    return this.inbox.end(start);
  }

  request(request: object): number {
    return this.write("the arguments", request, WHOLE, -2);
  }

  /** Writes an array in which `undefined` is no value, rather than null. */
  list(name: string, items: readonly unknown[], plan: Plan): number {
    const start = this.inbox.begin();
    this.inbox.put(tape.ARRAY, items.length);
    for (const item of items) this.part(name, item, plan, 0);
    return this.inbox.end(start);
  }

  /** Writes JSON text, for the engine's own reader. */
  text(text: string): number {
    const start = this.inbox.begin();
    this.json(text);
    return this.inbox.end(start);
  }

  private part(name: string, value: unknown, plan: Plan, depth: number): void {
    try {
      if (value === undefined) this.inbox.put(tape.ABSENT, 0);
      else this.value(value, plan, false, depth);
    } catch (error) {
      throw error instanceof Refusal ? this.describe(error, name) : (overflowError(error) ?? error);
    }
  }

  private value(value: unknown, plan: Plan, isKept: boolean, depth: number): void {
    const { inbox } = this;
    if (typeof value === "number") {
      if (value - value === 0) inbox.number(value);
      else if (!this.manner.isLenient) throw new Refusal(`is ${value}, which is not a JSON number`);
      // Some NaNs would be taken for tags.
      else inbox.number(Number.isNaN(value) ? NaN : value);
    } else if (typeof value === "string") {
      if (!inbox.string(tape.TEXT, value)) inbox.string(tape.JSON_TEXT, JSON.stringify(value));
    } else if (typeof value !== "object") this.other(value);
    else if (value === null) inbox.put(tape.NULL, 0);
    else if (depth >= this.manner.depth) throw new TooDeep();
    else if (Array.isArray(value)) this.array(value, plan, isKept || plan.isKept, depth + 1);
    else if (isPlain(value)) this.object(value as Members, plan, isKept || plan.isKept, depth + 1);
    else this.instance(value, plan, isKept || plan.isKept, depth);
  }

  private other(value: unknown): void {
    const number = this.functions?.indexOf(value) ?? -1;
    if (typeof value === "boolean") this.inbox.put(value ? tape.TRUE : tape.FALSE, 0);
    else if (value === undefined) this.inbox.put(tape.NULL, 0);
    else if (number >= 0) this.inbox.put(tape.FUNCTION, number);
    else if (typeof value === "bigint") {
      if (value < -(2n ** 63n) || value >= 2n ** 64n) throw new Refusal("is a BigInt of more than 64 bits");
      this.hasBigInts = true;
      this.inbox.string(tape.JSON_TEXT, value.toString());
    } else throw new Refusal(`is a ${typeof value}, which a program can neither read nor call`);
  }

  private instance(value: object, plan: Plan, isKept: boolean, depth: number): void {
    if (value instanceof JsonText) return this.json(value.text);
    if ("toJSON" in value && typeof value.toJSON === "function") {
      const json = (value as { toJSON(): unknown }).toJSON();
      if (typeof json === "string" && this.manner.isLenient && this.manner.holdsAll) {
        (this.converted ??= new Map()).set(json, value);
      }
      if (json !== value) return this.value(json, plan, isKept, depth + 1);
    }
    const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
    if (kind === "Promise" || (kind !== "Object" && !this.manner.isLenient))
      throw new Refusal(`is of the type ${kind}, which is not JSON`);
    this.object(value as Members, plan, isKept, depth + 1);
  }

  private json(text: string): void {
    if (this.inbox.string(tape.JSON_TEXT, text)) return;
    const escaped = text.replace(/\p{Surrogate}/gu, (half) => JSON.stringify(half).slice(1, -1));
    this.inbox.string(tape.JSON_TEXT, escaped);
  }

  private array(items: unknown[], plan: Plan, isKept: boolean, depth: number): void {
    const { length } = items;
    const each = plan.spreads ? plan : (plan.items ?? (isKept ? SURFACE : undefined));
    const positions = plan.spreads || isKept ? undefined : plan.positions;
    this.inbox.put(tape.ARRAY, length);
    let at = 0;
    try {
      for (; at < length; at++) {
        if (each !== undefined && (positions === undefined || positions[Math.min(at, 63)])) {
          this.value(items[at], each, isKept, depth);
        } else this.inbox.put(tape.NULL, 0);
      }
    } catch (error) {
      throw within(error, items, at);
    }
  }

  private object(object: Members, plan: Plan, isKept: boolean, depth: number): void {
    const { inbox } = this;
    const head = inbox.cell;
    let tag = tape.OBJECT;
    if (isKept || (this.holds && plan === WHOLE)) {
      tag |= isKept ? tape.HELD | tape.PARTIAL : tape.HELD;
      (this.held ??= []).push(object);
    }
    inbox.put(tag, 0);
    const count = plan.members
      ? this.members(object, plan, plan.members, depth)
      : this.fields(object, plan, depth);
    if (count === 0 && !plan.members && !isEmpty(object)) tag |= tape.NOT_EMPTY;
    inbox.amend(head, tag, count);
  }

  private fields(object: Members, { fields }: Plan, depth: number): number {
    let at = 0;
    let count = 0;
    try {
      for (; at < fields.length; at++) {
        const field = fields[at];
        if ((field.isBuiltIn || !this.manner.inherits) && !Object.hasOwn(object, field.key)) continue;
        const value = object[field.key];
        if (value === undefined) continue;
        this.inbox.put(tape.NAME, field.number);
        this.value(value, field.plan, false, depth);
        count++;
      }
    } catch (error) {
      throw within(error, object, fields[at].key);
    }
    return count;
  }

  private members(object: Members, { fields }: Plan, each: Plan, depth: number): number {
    let count = 0;
    for (const key of this.manner.inherits ? keysAndGetters(object) : Object.keys(object)) {
      const value = object[key];
      if (value === undefined) continue;
      if (typeof value === "function" && this.manner.isLenient && !this.functions?.includes(value)) {
        this.method = key;
        continue;
      }
      try {
        if (!this.inbox.string(tape.TEXT, key)) throw new Refusal("has half a surrogate pair in its key");
        this.value(value, fields.find((field) => field.key === key)?.plan ?? each, false, depth);
      } catch (error) {
        throw within(error, object, key);
      }
      count++;
    }
    return count;
  }

  private describe(refusal: Refusal, name: string): JsonglotError {
    const [path, parents] = [refusal.path.toReversed(), refusal.parents.toReversed()];
    const subject = (steps: typeof path) => {
      const spelled = steps.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("");
      return spelled ? `\`${spelled.replace(/^\./, "")}\` in ${name}` : name;
    };
    if (!(refusal instanceof TooDeep)) {
      return toError({ kind: "input", message: `${subject(path)} ${refusal.message}` });
    }
    const seen = new Set();
    const again = parents.findIndex((parent) => seen.size === seen.add(parent).size);
    if (again >= 0)
      return toError({ kind: "input", message: `${subject(path.slice(0, again))} contains itself` });
    const message = `${name} exceeds the nesting depth limit of ${this.manner.depth}; raise it with limits.depth`;
    return toError({ kind: "depth", message });
  }
}

function within(error: unknown, parent: object, step: string | number): unknown {
  if (error instanceof Refusal) {
    error.path.push(step);
    error.parents.push(parent);
  }
  return error;
}

/** Quicker than asking for the prototype. Some plain objects fail it, and are only taken more slowly. */
function isPlain({ constructor }: { constructor?: unknown }): boolean {
  return constructor === Object || constructor === undefined;
}

function isEmpty(object: Members): boolean {
  for (const key in object) if (Object.hasOwn(object, key) && object[key] !== undefined) return false;
  return true;
}

/** An object's keys, and what it inherits that is data: the getters of its class, or a prototype's fields. */
function keysAndGetters(object: object): Iterable<string> {
  const above = (it: object) => Object.getPrototypeOf(it) as object | null;
  let parent = above(object);
  if (parent === Object.prototype) return Object.keys(object);
  const keys = new Set(Object.keys(object));
  for (; parent !== null && above(parent) !== null; parent = above(parent)) {
    for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(parent))) {
      if (property.enumerable || "get" in property) keys.add(key);
    }
  }
  return keys;
}
