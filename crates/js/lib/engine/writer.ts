// From JavaScript's values to a tape. What a plan names is copied, and what else may be needed is held.

import { JsonText } from "../json-text";
import type { CustomFunction } from "../settings";
import { overflowError } from "./engine";
import type { Inbox } from "./inbox";
import { Definition, isPromise, memberOf, resolved, Unresolved, type Manner } from "./manner";
import { ALL, COPY, KEPT, NONE, SURFACE, type Hold, type Plan } from "./plan";
import { Refusal, type Root } from "./refusal";
import * as tape from "./tape";

/** The items of a longer array are fetched when they are reached, all but the first. */
const SHORT = 16;

type Members = Record<string, unknown>;

/** One of a program's variables, and what is read of it. */
export interface Variable {
  name: string | number;
  plan: Plan;
}

/** Writes the values of one run, and holds those that the engine knows by handles. */
export class Writer {
  /** A handle is twice a position here. An array is followed by its plan and its hold, and a function by its definition. */
  held: unknown[] | undefined = undefined;
  /** The numbers of the program's own functions that may be written. */
  functions: Map<unknown, number> | undefined = undefined;
  hasBigInts: boolean;
  /** What was thrown while the engine fetched something. It ends the run. */
  failure: { error: unknown } | undefined = undefined;
  private input: unknown = undefined;
  private variables: unknown = undefined;
  /** `HOLDING`, once the tape that is being written has something held. */
  private meaning = 0;

  constructor(
    readonly inbox: Inbox,
    readonly manner: Manner,
  ) {
    this.hasBigInts = manner.hasBigInts;
  }

  get roots(): Root[] {
    return [
      ["the input", this.input],
      ["the variables", this.variables],
    ];
  }

  /** Writes a run's input as a tape, and gives its message. */
  writeInput(value: unknown, plan: Plan): number {
    return this.write("the input", (this.input = value), plan);
  }

  /** Errors call the value by `name`. A `depth` below 0 allows for the levels that only wrap what the user gave. */
  write(name: string, value: unknown, plan = COPY, depth = 0): number {
    const start = this.begin();
    this.part(name, value, plan, depth);
    return this.end(start);
  }

  request(request: object): number {
    return this.write("the arguments", request, COPY, -2);
  }

  /** Writes an array in which `undefined` is no value, rather than null. */
  list(name: string, items: readonly unknown[], plan: Plan): number {
    const start = this.begin();
    this.inbox.put(tape.ARRAY, items.length);
    for (const item of items) this.part(name, item, plan, 0);
    return this.end(start);
  }

  /** Writes an array of the values that are given for some variables. */
  writeVariables(variables: readonly Variable[], given: object): number {
    const start = this.begin();
    this.variables = given;
    this.inbox.put(tape.ARRAY, variables.length);
    for (const { name, plan } of variables) {
      const value = Object.hasOwn(given, name) ? (given as Members)[name] : undefined;
      this.part("the variables", value, plan, 0, name);
    }
    return this.end(start);
  }

  /** Writes JSON text, for the engine's own reader. */
  text(text: string): number {
    const start = this.begin();
    this.json(text);
    return this.end(start);
  }

  begin(): number {
    this.meaning = 0;
    return this.inbox.begin();
  }

  end(start: number): number {
    return this.inbox.end(start) | this.meaning;
  }

  private part(name: string, value: unknown, plan: Plan, depth: number, key?: string | number): void {
    try {
      if (value === undefined) this.inbox.put(tape.ABSENT, 0);
      else this.value(value, plan, NONE, depth, true);
    } catch (error) {
      if (error instanceof Refusal) throw error.toError(name, key === undefined ? [] : [String(key)]);
      throw overflowError(error) ?? error;
    }
  }

  /** `hold` is that which the value has from the containers around it. A promise is awaited only if it `isNamed`. */
  value(value: unknown, plan: Plan, hold: Hold, depth: number, isNamed = false): void {
    const { inbox } = this;
    if (typeof value === "number") {
      if (value - value === 0) inbox.number(value);
      else if (!this.manner.keepsNature) throw new Refusal(`is ${value}, which is not a JSON number`);
      // Some NaNs would be taken for tags.
      else inbox.number(Number.isNaN(value) ? NaN : value);
    } else if (typeof value === "string") {
      if (!inbox.string(tape.TEXT, value)) inbox.string(tape.JSON_TEXT, JSON.stringify(value));
    } else if (typeof value !== "object") this.other(value);
    else if (value === null) inbox.put(tape.NULL, 0);
    else if (depth >= this.manner.depth) throw Refusal.tooDeep(this.manner.depth);
    else {
      if (plan.hold > hold) hold = plan.hold;
      if (Array.isArray(value)) this.array(value, plan, hold, depth + 1);
      else if (isPlain(value)) this.object(value, plan, hold, true, depth + 1);
      else this.instance(value, plan, hold, depth + 1, isNamed);
    }
  }

  /** Gives the list, to which any details are then added. */
  private hold(tag: number, value: unknown, bits = 0): unknown[] {
    const held = (this.held ??= []);
    this.meaning = tape.HOLDING;
    this.inbox.put(tag, 2 * held.length + bits);
    held.push(value);
    return held;
  }

  private other(value: unknown): void {
    const { inbox, manner } = this;
    if (typeof value === "boolean") return inbox.put(value ? tape.TRUE : tape.FALSE, 0);
    if (value === undefined) return inbox.put(manner.hasHoles ? tape.ABSENT : tape.NULL, 0);
    const number = this.functions?.get(value);
    if (number !== undefined) inbox.put(tape.FUNCTION, number);
    else if (typeof value === "function" && manner.calls) this.function(value as CustomFunction, undefined);
    // An object is true in JavaScript, and this is the one other value of which that would be wrong.
    else if (value === 0n && !manner.calls) inbox.number(0);
    else if (manner.keepsNature) this.object(value as object, SURFACE, ALL, false, 0);
    else if (typeof value === "bigint") this.integer(value);
    else throw new Refusal(`is a ${typeof value}, which a program can neither read nor call`);
    this.hasBigInts ||= typeof value === "bigint" && !manner.keepsNature;
  }

  integer(value: bigint): void {
    const fits = value >= -(2n ** 63n) && value < 2n ** 64n;
    if (!fits && !this.manner.keepsNature) throw new Refusal("is a BigInt of more than 64 bits");
    this.inbox.string(tape.JSON_TEXT, value.toString());
  }

  private function(implementation: CustomFunction, definition: Definition | undefined): void {
    const { arity } = implementation as { arity?: unknown };
    this.hold(tape.HELD_FUNCTION, implementation).push(definition);
    this.inbox.number(typeof arity === "number" ? arity : implementation.length);
    if (definition?.signature === undefined) {
      this.inbox.put(tape.ABSENT, 0);
      this.inbox.put(tape.ABSENT, 0);
    } else
      for (const text of [`$${definition.name}`, definition.signature]) this.value(text, SURFACE, NONE, 0);
  }

  private instance(value: object, plan: Plan, hold: Hold, depth: number, isNamed: boolean): void {
    if (value instanceof JsonText) return this.json(value.text);
    if (this.manner.calls) {
      if (value instanceof Definition) return this.function(value.implementation, value);
      if (isNamed && isPromise(value)) {
        if (!resolved.has(value)) throw new Unresolved(value);
        return this.value(resolved.get(value), plan, hold, depth);
      }
    }
    // It is held in any case, so that its class's getters are called only if they are reached.
    if (this.manner.keepsNature) return this.object(value, plan, hold || KEPT, false, depth);
    if ("toJSON" in value && typeof value.toJSON === "function") {
      const json = (value as { toJSON(): unknown }).toJSON();
      if (json !== value) return this.value(json, plan, hold, depth);
    }
    const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
    if (kind !== "Object") throw new Refusal(`is of the type ${kind}, which is not JSON`);
    this.object(value, plan, hold, true, depth);
  }

  private json(text: string): void {
    if (this.inbox.string(tape.JSON_TEXT, text)) return;
    const escaped = text.replace(/\p{Surrogate}/gu, (half) => JSON.stringify(half).slice(1, -1));
    this.inbox.string(tape.JSON_TEXT, escaped);
  }

  private array(items: unknown[], plan: Plan, hold: Hold, depth: number): void {
    const { length } = items;
    const { keepsNature } = this.manner;
    if (plan === COPY || (length <= SHORT && (hold === NONE || !keepsNature))) {
      return this.items(items, 0, length, plan, hold, depth);
    }
    this.hold(tape.HELD_ARRAY, items, keepsNature ? 0 : tape.AS_ITEMS).push(plan, hold);
    this.inbox.number(length);
    const namesParts = plan.items !== undefined || plan.fields.length > 0;
    // An array may contain itself, so one of which nothing is named is copied ahead only if it has no arrays.
    const isFlat = length <= SHORT && !namesParts && !items.some(Array.isArray);
    this.items(items, 0, isFlat ? length : !namesParts ? 0 : length <= SHORT ? length : 1, plan, hold, depth);
  }

  /** Writes a plain array of the items from `start` up to `end`. */
  items(items: unknown[], start: number, end: number, plan: Plan, hold: Hold, depth: number): void {
    const each = plan.spreads ? plan : (plan.items ?? (hold === NONE ? undefined : SURFACE));
    const positions = plan.spreads || hold !== NONE ? undefined : plan.positions;
    this.inbox.put(tape.ARRAY, end - start);
    let at = start;
    try {
      for (; at < end; at++) {
        if (each !== undefined && (positions === undefined || positions[Math.min(at, 63)])) {
          this.value(items[at], each, hold, depth);
        } else this.inbox.put(tape.NULL, 0);
      }
    } catch (error) {
      throw Refusal.within(error, items, at);
    }
  }

  /** An object is `isSettled` if all that it inherits may be read ahead. */
  private object(object: object, plan: Plan, hold: Hold, isSettled: boolean, depth: number): void {
    const { inbox } = this;
    if (hold === NONE && plan.members !== undefined) return this.members(object, plan, NONE, depth);
    if (hold !== NONE) this.hold(tape.HELD_OBJECT, object);
    const head = inbox.cell++;
    const count = this.fields(object as Members, plan, hold, isSettled, depth);
    if (count > 0 || hold !== NONE) return inbox.amend(head, tape.OBJECT, count);
    // Whether it is empty can take long to tell, and is seldom asked.
    inbox.cell = head;
    this.hold(tape.HELD_OBJECT, object);
    inbox.put(tape.OBJECT, plan.fields.length);
    for (const { number } of plan.fields) {
      inbox.put(tape.NAME, number);
      inbox.put(tape.ABSENT, 0);
    }
  }

  /** Writes the members that a plan names. For a held object, that includes those that it lacks. */
  private fields(object: Members, { fields }: Plan, hold: Hold, isSettled: boolean, depth: number): number {
    const { inbox, manner } = this;
    const inherits = manner.inherits !== "nothing";
    let at = 0;
    let count = 0;
    try {
      for (; at < fields.length; at++) {
        const field = fields[at];
        let value;
        if (field.isBuiltIn) value = memberOf(object, field.key, manner);
        else if ((inherits && isSettled) || Object.hasOwn(object, field.key)) value = object[field.key];
        else if (inherits) continue;
        if (value === undefined && hold === NONE) continue;
        inbox.put(tape.NAME, field.number);
        if (value === undefined) inbox.put(tape.ABSENT, 0);
        else this.value(value, field.plan, hold === ALL ? ALL : NONE, depth, true);
        count++;
      }
    } catch (error) {
      throw Refusal.within(error, object, fields[at].key);
    }
    return count;
  }

  /** Writes a plain object of all the members. */
  members(object: object, plan: Plan, hold: Hold, depth: number): void {
    const { inbox } = this;
    const head = inbox.cell;
    let count = 0;
    inbox.put(tape.OBJECT, 0);
    for (const key of typeof object === "object" ? Object.keys(object) : []) {
      const value = (object as Members)[key];
      if (value === undefined) continue;
      try {
        if (!inbox.string(tape.TEXT, key)) throw new Refusal("has half a surrogate pair in its key");
        const named = plan.fields.find((field) => field.key === key);
        this.value(value, named?.plan ?? plan.members ?? SURFACE, hold, depth);
      } catch (error) {
        throw Refusal.within(error, object, key);
      }
      count++;
    }
    inbox.amend(head, tape.OBJECT, count);
  }
}

/** Quicker than asking for the prototype. Some plain objects fail it, and are only taken more slowly. */
function isPlain({ constructor }: { constructor?: unknown }): boolean {
  return constructor === Object || constructor === undefined;
}
