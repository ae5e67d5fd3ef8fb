// The interface of json-logic-js 2, on JsonLogic's option `classic`.

import { Compiled } from "../engine/compiled";
import { STRICT, type Manner } from "../engine/manner";
import { RunError, toError } from "../errors";
import type { CustomFunction } from "../settings";
import type { RulesLogic } from "./json-logic-types";
import { RuleCache } from "./rule-cache";

export type * from "./json-logic-types";

const MANNER: Manner = { ...STRICT, keepsNature: true, inherits: "classes" };
const LOOPS = ["filter", "map", "reduce", "all", "none", "some"];
/** The operators that decide which of their operands to evaluate. They can be neither replaced nor removed. */
const CONTROLS = new Set(["if", "?:", "and", "or", ...LOOPS]);
/** The library's other operators that have not been removed. */
const builtIns = new Set(
  "== === != !== > >= < <= !! ! % in cat substr + * - / min max merge var missing missing_some".split(" "),
);
/** A function gets the very values of the data, which the engine's own `log` would have to copy. */
const operations = new Map<string, unknown>([["log", (value: unknown) => (console.log(value), value)]]);
const cache = new RuleCache(compileRule);
/** The data of the innermost `apply`. */
let currentData: unknown;

/** Runs a rule on data. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in the library's own types
export function apply(logic: unknown, data?: unknown): any {
  if (typeof logic !== "object" || logic === null) return logic;
  const outerData = currentData;
  currentData = data;
  try {
    return cache.get(logic).evaluate(data, cache.literals, 0);
  } catch (error) {
    throw error instanceof RunError && "cause" in error ? error.cause : error;
  } finally {
    currentData = outerData;
  }
}

/** Adds an operator: a function, or an object whose functions rules call as `name.key`. */
export function add_operation(name: string, code: CustomFunction | object): void {
  operations.set(name, code);
  forgetBuiltIn(name);
}

export function rm_operation(name: string): void {
  operations.delete(name);
  forgetBuiltIn(name);
}

/** Any other operator is looked up when it is called, so programs outlive its changes. */
function forgetBuiltIn(name: string): void {
  if (builtIns.delete(name)) cache.clear();
}

/** Whether a value is an operation: an object with one key. */
export function is_logic(logic: unknown): logic is RulesLogic {
  return (
    typeof logic === "object" && logic !== null && !Array.isArray(logic) && Object.keys(logic).length === 1
  );
}

/** As in JavaScript, except that an empty array is false. */
export function truthy(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

export function get_operator(logic: object): string {
  return Object.keys(logic)[0];
}

export function get_values(logic: object): unknown {
  return Object.values(logic)[0];
}

/** The paths that a rule gives to `var`, as they are written. */
export function uses_data(logic: unknown): unknown[] {
  if (!is_logic(logic)) return [];
  const operands: unknown[] = [get_values(logic as object)].flat();
  return get_operator(logic as object) === "var" ? [operands[0]] : [...new Set(operands.flatMap(uses_data))];
}

/** Whether a rule fits a pattern, in which `"@"` is anything, and `"number"`, `"string"` and `"array"` any such. */
export function rule_like(rule: unknown, pattern: unknown): boolean {
  const kind = Array.isArray(rule) ? "array" : typeof rule;
  if (pattern === rule || pattern === "@") return true;
  if (typeof pattern === "string") return pattern === kind && ["number", "string", "array"].includes(kind);
  if (Array.isArray(pattern) && Array.isArray(rule)) {
    return pattern.length === rule.length && pattern.every((part, at) => rule_like(rule[at], part));
  }
  if (!is_logic(pattern) || !is_logic(rule)) return false;
  const [actual, wanted] = [rule as object, pattern as object];
  return (
    ["@", get_operator(actual)].includes(get_operator(wanted)) &&
    rule_like(get_values(actual), get_values(wanted))
  );
}

/** The function that the host added under a name, which may be a path. */
function operation(name: string): CustomFunction {
  let found = operations.get(name);
  if (typeof found === "function") return found as CustomFunction;
  const keys = name.split(".");
  const missing = keys.findIndex((key, at) => {
    // A path takes only what was added, and does not go on to the prototype of a function.
    const own = key === "prototype" ? undefined : Object.getOwnPropertyDescriptor(Object(found), key);
    found = at === 0 ? operations.get(key) : own?.value;
    return found === undefined;
  });
  if (typeof found === "function") return found as CustomFunction;
  const place =
    name.indexOf(".") > 0 && missing >= 0 ? ` (failed at ${keys.slice(0, missing + 1).join(".")})` : "";
  throw toError({ kind: "run", code: "Unknown Operator", message: `Unrecognized operation ${name}${place}` });
}

/** Compiles the rule that `spell` writes, given the engine's name for each operator. */
function compileRule(spell: (rename: (name: string) => string) => string): Compiled {
  const added: string[] = [];
  // An operation's `this` is the data. Only in a rule with a loop does the engine have to say what that is.
  let hasContext = false;
  const program = spell((name) => {
    hasContext ||= LOOPS.includes(name);
    if (CONTROLS.has(name) || builtIns.has(name)) return name;
    return `added ${added.includes(name) ? added.indexOf(name) : added.push(name) - 1}`;
  });
  const described = added.map((_, number) => ({ name: `added ${number}`, hasContext }));
  const functions = added.map((name): CustomFunction =>
    hasContext
      ? (data: unknown, ...operands: unknown[]) => operation(name).apply(data, operands)
      : (...operands: unknown[]) => operation(name).apply(currentData, operands),
  );
  const options = { classic: "true" };
  return new Compiled(
    { command: "compile", dialect: "jsonlogic", program, options, functions: described, isOpen: true },
    { services: { functions }, manner: MANNER },
  );
}
