// The engine reads the visitor's JSON, because JSON.parse would round large integers and reorder keys.

import { compile, JsonglotError, JsonText } from "jsonglot";
import type { Problem } from "../report";
import { attempt, spanAt } from "./problem";

export const isBlank = (text: string): boolean => text.trim() === "";

/** What is wrong with an editor's text, if it is neither blank nor JSON. */
export function problemInJson(source: Problem["source"], text: string): Problem | undefined {
  if (isBlank(text)) return undefined;
  const error = attempt(() => compile({ var: "" }, { dialect: "jsonlogic" }).evaluateText(text));
  if (!(error instanceof JsonglotError)) return undefined;
  const span = error.position && spanAt(text, error.position);
  return { severity: "error", source, message: error.message, span };
}

/** The same, for a text that must be an object. */
export function problemInObject(source: Problem["source"], text: string): Problem | undefined {
  const problem = problemInJson(source, text);
  if (problem || isBlank(text)) return problem;
  // Some JSON can be copied but not used, such as 1e999.
  const used = attempt(() => toText(new JsonText(text.trim())));
  if (typeof used === "string" && used.startsWith("{")) return undefined;
  const message = typeof used === "string" ? "this must be a JSON object" : used.message;
  return { severity: "error", source, message, span: { start: 0, end: text.length } };
}

/** The members of an object, each as text. */
export function membersOf(object: string): Record<string, JsonText> {
  const names = isBlank(object) ? [] : Object.keys(JSON.parse(object.trim()) as object);
  const member = (name: string) => compile({ val: name }, { dialect: "jsonlogic" }).evaluateText(object);
  return Object.fromEntries(names.map((name) => [name, new JsonText(member(name) ?? "null")]));
}

/** Whether two texts are the same value, with keys in any order. */
export function isSameJson(a: string, b: string): boolean {
  if (a === b) return true;
  const equality = compile("$input/0 == $input/1", { dialect: "computo" });
  return attempt(() => equality.evaluateText(`[${a},${b}]`)) === "true";
}

/** A value as JSON. It may hold a BigInt, which JSON.stringify refuses. */
export function toText(value: unknown): string {
  const program = compile({ $var: "value" }, { dialect: "jsonlogic", variables: { value } });
  return program.evaluateText() ?? "null";
}
