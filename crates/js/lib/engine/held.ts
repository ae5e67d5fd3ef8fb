// Answering the engine's questions about what JavaScript holds for it. `src/held.rs` asks them.

import { overflowError, type Engine } from "./engine";
import { memberOf } from "./manner";
import { ALL, ANY, type Hold, type Plan } from "./plan";
import { Refusal } from "./refusal";
import { ABSENT, REPLY_VALUE, STOP } from "./tape";
import type { Writer } from "./writer";

const [MEMBER, MEMBERS, ITEMS, , IS_EMPTY, CONTAINS] = [0, 1, 2, 3, 4, 5];
const [UNKNOWN, FAILED] = [2, 3];
/** The engine's purposes, of which those in the middle are the hints of `Symbol.toPrimitive`. */
const PURPOSES = ["json", "number", "string", "default", "equality"] as const;

/** Writes a part of a held value, and gives the message. The engine reads it at once, so it needs no room on the stack. */
export function fetch(engine: Engine, question: number, handle: number, a: number, b: number): number {
  const { inbox } = engine;
  const { cell, byte } = inbox;
  const writer = engine.writer as Writer;
  const held = writer.held as unknown[];
  const value = held[handle >> 1] as object;
  let key;
  try {
    const start = writer.begin();
    if (question === ITEMS)
      writer.items(
        value as unknown[],
        a,
        b,
        held[(handle >> 1) + 1] as Plan,
        held[(handle >> 1) + 2] as Hold,
        0,
      );
    else if (question === MEMBERS) writer.members(value, ANY, ALL, 0);
    else {
      if (question === MEMBER) key = engine.reader.key(a >>> 0, b);
      const part =
        key === undefined ? standIn(value, PURPOSES[a], writer) : memberOf(value, key, writer.manner);
      if (part === undefined) inbox.put(ABSENT, 0);
      else if (key === undefined && typeof part === "bigint") writer.integer(part);
      else writer.value(part, ANY, ALL, 0, true);
    }
    return writer.end(start);
  } catch (error) {
    fail(engine, writer, key === undefined ? error : Refusal.within(error, value, key), value);
    return STOP;
  } finally {
    inbox.cell = cell;
    inbox.byte = byte;
  }
}

export function ask(engine: Engine, question: number, handle: number, other: number): number {
  const writer = engine.writer as Writer;
  const held = writer.held as unknown[];
  const value = held[handle >> 1] as object;
  try {
    if (question === IS_EMPTY) return Number(isEmpty(value));
    if (question !== CONTAINS) return Number(value === held[other >> 1]);
    // Items that are converted cannot be searched where they lie.
    if (!writer.manner.keepsNature) return UNKNOWN;
    return Number((value as unknown[]).indexOf(engine.reader.read(REPLY_VALUE, writer)) >= 0);
  } catch (error) {
    fail(engine, writer, error, value);
    return FAILED;
  }
}

function fail(engine: Engine, writer: Writer, error: unknown, container: object): void {
  if (engine.failure) throw engine.failure;
  const described =
    error instanceof Refusal ? error.toErrorIn(container, writer.roots) : overflowError(error);
  writer.failure ??= { error: described ?? error };
}

function isEmpty(object: object): boolean {
  if (typeof object === "function") return true;
  for (const key in object)
    if (Object.hasOwn(object, key) && (object as Record<string, unknown>)[key] !== undefined) return false;
  return true;
}

/** What `JSON.stringify` would write in place of a value, the scalar that an operator would take, or what is compared. */
function standIn(value: unknown, hint: (typeof PURPOSES)[number], { manner }: Writer): unknown {
  if (!manner.keepsNature) return undefined;
  if (hint === "equality") {
    // An error's message, for one, is its own but is not listed.
    const names = Object.getOwnPropertyNames(value);
    const isListed = names.length === Object.keys(value as object).length;
    return isListed
      ? undefined
      : Object.fromEntries(names.map((name) => [name, memberOf(value as object, name, manner)]));
  }
  if (typeof value === "symbol") return hint === "json" ? null : String(value);
  if (typeof value === "bigint") return value;
  const call = (key: PropertyKey, ...operands: unknown[]): unknown => {
    const method = (value as Record<PropertyKey, unknown>)[key];
    return typeof method === "function" ? (Reflect.apply(method, value, operands) ?? null) : undefined;
  };
  if (hint === "json") {
    const isBoxed = value instanceof Number || value instanceof String || value instanceof Boolean;
    return call(isBoxed ? "valueOf" : "toJSON");
  }
  for (const key of [
    Symbol.toPrimitive,
    ...(hint === "string" ? ["toString", "valueOf"] : ["valueOf", "toString"]),
  ]) {
    const scalar = key === Symbol.toPrimitive ? call(key, hint) : call(key);
    if (scalar !== undefined && Object(scalar) !== scalar && typeof scalar !== "symbol") return scalar;
  }
  return undefined;
}
