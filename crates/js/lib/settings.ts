// What a program is compiled with.

import { STRICT } from "./engine/manner";
import type { Context, Request } from "./engine/subject";
import { toError, usageError } from "./errors";
import { JsonText } from "./json-text";

export type Dialect = "jsonlogic" | "jsonquery" | "jsonexpr" | "computo" | "jsonata";

/** A program's text, or data that stands for its JSON. */
export type Source = string | number | boolean | null | object;

/** Any function of the host's. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a function may state the operands that it expects
export type CustomFunction = (...operands: any[]) => unknown;

/** Bounds on compiling and on each run. */
export interface Limits {
  steps?: number | undefined;
  /** In bytes. */
  memory?: number | undefined;
  /** Of programs and data, and of calls unless they have a limit of their own. */
  depth?: number | undefined;
  calls?: number | undefined;
  /** In milliseconds, for each run. */
  timeout?: number | undefined;
}

export interface Settings {
  /** Without it the program's shape decides, and text that several dialects parse is JSONata. */
  dialect?: Dialect | undefined;
  /** The dialect's options, as `-O` takes them: `{ classic: true, mode: "evaluate" }`. */
  options?: Readonly<Record<string, string | boolean>> | undefined;
  /** The values that variables have unless a run gives others. */
  variables?: Readonly<Record<string, unknown>> | undefined;
  /** Functions that programs call like the dialect's own. */
  functions?: Readonly<Record<string, CustomFunction>> | undefined;
  /** Operators or functions to treat as unknown. */
  exclude?: readonly string[] | undefined;
  /** Examples of the input, for warnings and translation. */
  samples?: readonly unknown[] | undefined;
  /** A JSON Schema of the input, to the same ends. */
  schema?: unknown;
  limits?: Limits | undefined;
  /** Makes any warning an error. */
  strict?: boolean | undefined;
  /** Receives the values that programs log. */
  log?: ((value: unknown) => void) | undefined;
}

type Rule = [what: string, holds: (value: unknown) => boolean];

const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !(Symbol.iterator in value);
const ofType = (type: string) => (value: unknown) => typeof value === type;
const recordOf = (holds: Rule[1]) => (value: unknown) => isRecord(value) && Object.values(value).every(holds);

const AMOUNT: Rule = ["a number that is not negative", (value) => typeof value === "number" && value >= 0];
const LIMITS = { steps: AMOUNT, memory: AMOUNT, depth: AMOUNT, calls: AMOUNT, timeout: AMOUNT };
const SETTINGS: Record<keyof Settings, Rule> = {
  dialect: ["a string", ofType("string")],
  options: [
    "an object of strings and booleans",
    recordOf((it) => typeof it === "string" || typeof it === "boolean"),
  ],
  variables: ["an object", isRecord],
  functions: ["an object of functions", recordOf(ofType("function"))],
  exclude: ["an array of names", (value) => Array.isArray(value) && value.every(ofType("string"))],
  samples: ["an array", Array.isArray],
  schema: ["anything", () => true],
  limits: ["an object", isRecord],
  strict: ["a boolean", ofType("boolean")],
  log: ["a function", ofType("function")],
};

function validate(kind: string, given: unknown, rules: Record<string, Rule>): void {
  if (!isRecord(given)) throw usageError(`the ${kind}s must be an object`);
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(rules, name)) {
      throw usageError(`unknown ${kind} \`${name}\`: the ${kind}s are ${Object.keys(rules).join(", ")}`);
    }
    const [what, holds] = rules[name];
    if (value !== undefined && !holds(value)) throw usageError(`the ${kind} \`${name}\` must be ${what}`);
  }
}

/** @internal A program as a request holds it. */
export function sourceOf(program: Source | undefined): Source {
  const source = program instanceof JsonText ? program.text : program;
  if (source === undefined) throw usageError("there is no program");
  if (typeof source === "string" && !source.isWellFormed()) {
    throw toError({ kind: "compile", message: "the program has half a surrogate pair" });
  }
  return source;
}

/** @internal Splits settings into what the module is sent and what stays in JavaScript. */
export function prepare(request: Request, settings: Settings): [Request, Context] {
  validate("setting", settings, SETTINGS);
  const { functions = {}, limits = {}, options = {}, schema, log, ...rest } = settings;
  validate("limit", limits, LIMITS);
  const finite = Object.entries(limits).map(([name, most]) => [
    name,
    most === Infinity ? Number.MAX_VALUE : (most as unknown),
  ]);
  const sent = {
    ...rest,
    ...request,
    options: Object.fromEntries(Object.entries(options).map(([name, value]) => [name, String(value)])),
    functions: Object.keys(functions).map((name) => ({ name })),
    limits: Object.fromEntries(finite) as unknown,
    schemas: schema === undefined ? [] : [schema],
    logs: log !== undefined,
  };
  const services = { functions: Object.values(functions), log, timeout: limits.timeout };
  const manner = { ...STRICT, depth: limits.depth ?? STRICT.depth };
  return [sent, { services, manner }];
}
