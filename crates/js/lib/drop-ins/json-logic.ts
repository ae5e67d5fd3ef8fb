// The interface of json-logic-js 2, on JsonLogic's option `classic`.

import { Compiled } from "../engine/compiled";
import { STRICT } from "../engine/writer";
import { RunError } from "../errors";
import type { CustomFunction } from "../settings";
import { operators } from "../tools";
import { usesThis } from "./host";
import { RuleCache } from "./rule-cache";

/** The operators that decide which of their operands to evaluate. They can be neither replaced nor removed. */
const CONTROLS = new Set("if ?: and or filter map reduce all none some".split(" "));
/** The library's other operators that have not been removed. */
const builtIns = new Set(
  "== === != !== > >= < <= !! ! % log in cat substr + * - / min max merge var missing missing_some".split(
    " ",
  ),
);
const operations = new Map<string, unknown>();
const cache = new RuleCache(compileRule);
let known: Set<string> | undefined;

/** Runs a rule on data. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in the library's own types
export function apply(logic: unknown, data?: unknown): any {
  if (typeof logic !== "object" || logic === null) return logic;
  try {
    const compiled = cache.get(logic);
    return compiled === null ? logic : compiled.evaluate(data, undefined, 0);
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    if ("cause" in error) throw error.cause;
    const name = error.code === "Unknown Operator" ? /`([^`]*)`/.exec(error.message)?.[1] : undefined;
    if (name !== undefined) error.message = `Unrecognized operation ${name}`;
    throw error;
  }
}

/** Adds an operator: a function, or an object whose functions rules call as `name.key`. */
export function add_operation(name: string, code: CustomFunction | object): void {
  const before = operations.get(name);
  operations.set(name, code);
  // A function is looked up when it is called, so programs can outlive its replacement by a like one.
  const isAlike = isFunction(before) && isFunction(code) && usesThis(before) === usesThis(code);
  if (!isAlike && before !== code) cache.clear();
}

export function rm_operation(name: string): void {
  operations.delete(name);
  builtIns.delete(name);
  cache.clear();
}

/** Whether a value is an operation: an object with one key. */
export function is_logic(logic: unknown): logic is Record<string, unknown> {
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
  const operands: unknown[] = [get_values(logic)].flat();
  return get_operator(logic) === "var" ? [operands[0]] : [...new Set(operands.flatMap(uses_data))];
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
  return (
    ["@", get_operator(rule)].includes(get_operator(pattern)) &&
    rule_like(get_values(rule), get_values(pattern))
  );
}

function isFunction(value: unknown): value is CustomFunction {
  return typeof value === "function";
}

/** The function that the host added under a name, which may be a path. */
function operation(name: string): CustomFunction | undefined {
  const own = (parent: unknown, key: string) =>
    Object.getOwnPropertyDescriptor(Object(parent), key)?.value as unknown;
  const added = operations.get(name);
  if (isFunction(added)) return added;
  const [first, ...keys] = name.split(".");
  const found = keys.reduce(own, operations.get(first));
  return isFunction(found) ? found : undefined;
}

/** Gives null for an object that is no operation, and so stands for itself. */
function compileRule(rule: unknown): Compiled | null {
  if (!Array.isArray(rule) && !is_logic(rule)) return null;
  const names = new Set<string>();
  const literals: unknown[] = [];
  const program = spell(rule, names, literals);
  known ??= new Set(operators("jsonlogic"));

  const custom = [...names].flatMap((name) => {
    const added = CONTROLS.has(name) ? undefined : operation(name);
    return added ? [{ name, arity: added.length, hasContext: usesThis(added) }] : [];
  });
  const functions: CustomFunction[] = custom.map(({ name, hasContext }) => (...operands: unknown[]) => {
    const data = hasContext ? operands.shift() : undefined;
    return operation(name)?.apply(data, operands);
  });
  if (literals.length > 0) {
    custom.push({ name: LITERAL, arity: 1, hasContext: false });
    functions.push((number: number) => literals[number]);
  }
  const log = names.has("log") ? (value: unknown) => console.log(value) : undefined;
  const exclude = [...names].filter((name) => known?.has(name) && !CONTROLS.has(name) && !builtIns.has(name));
  const options = { classic: "true" };
  return new Compiled(
    { command: "compile", dialect: "jsonlogic", program, options, exclude, functions: custom, logs: !!log },
    {
      services: { functions, log },
      manner: { ...STRICT, isLenient: true, inherits: true, holdsAll: functions.length > 0 },
    },
  );
}

/** The operator that gives an operand for which JSON has no spelling. */
const LITERAL = "\0literal";

/** A rule as JSON text. It gathers the operators' names, and the operands that are left to `LITERAL`. */
function spell(rule: unknown, names: Set<string>, literals: unknown[]): string {
  if (Array.isArray(rule)) return `[${Array.from(rule, (item) => spell(item, names, literals)).join()}]`;
  if (is_logic(rule)) {
    names.add(get_operator(rule));
    return `{${JSON.stringify(get_operator(rule))}:${spell(get_values(rule), names, literals)}}`;
  }
  const isJson =
    typeof rule === "number" ? Number.isFinite(rule) : ["string", "boolean", "object"].includes(typeof rule);
  if (isJson) return Object.is(rule, -0) ? "-0" : JSON.stringify(rule);
  return JSON.stringify({ [LITERAL]: literals.push(rule) - 1 });
}
