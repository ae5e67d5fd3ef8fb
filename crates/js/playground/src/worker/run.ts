import { check, compile, format, JsonglotError, JsonText, type Settings } from "jsonglot";
import type { Outcome, Run } from "../report";
import type { Work } from "../state/work";
import { fieldsOf } from "./fields";
import { isBlank, membersOf, problemInJson, problemInObject, toText } from "./json";
import { attempt, toProblem } from "./problem";

const LIMITS = { timeout: 2000, memory: 256 << 20 };
/** In characters. */
const MAX_SHOWN = 200_000;
const MAX_LOGGED = 100;
const MAX_LOG_LINE = 1000;

/** JSON text, no value, or an error. */
export type Result = string | undefined | JsonglotError;

/** A program that compiles, with data that can be read. */
export interface Subject {
  source: string;
  settings: Settings;
  input: JsonText | undefined;
  result: Result;
}

export function evaluate(source: string, settings: Settings, input?: JsonText, pretty = false): Result {
  return attempt(() => compile(source, settings).evaluateText(input?.text, { pretty }));
}

export function toOutcome(result: Result): Outcome {
  if (result === undefined) return { kind: "absent" };
  if (typeof result === "string") {
    return { kind: "value", json: result.slice(0, MAX_SHOWN), isCut: result.length > MAX_SHOWN };
  }
  return { kind: "failed", problem: toProblem(result) };
}

/** Checks the program and its data and, if nothing is in the way, runs it. */
export function runWork(work: Work): { run: Run; subject?: Subject } {
  const { dialect, options, program: source } = work;
  const [badInput, badVariables] = [
    problemInJson("input", work.input),
    problemInObject("variables", work.variables),
  ];
  // Trimming drops a byte order mark, which may come with pasted text.
  const input = badInput || isBlank(work.input) ? undefined : new JsonText(work.input.trim());
  const variables = badVariables ? {} : membersOf(work.variables);
  const run: Run = {
    problems: [badInput ?? [], badVariables ?? []].flat(),
    logged: [],
    fields: input ? fieldsOf(input.text) : [],
    variables: Object.keys(variables),
  };
  if (isBlank(source)) return { run };

  const settings: Settings = { dialect, options, variables, limits: LIMITS, log: () => undefined };
  const checkWith = (samples?: JsonText[]) => attempt(() => check(source, { ...settings, samples }));
  // A run can pass over a value that a sample cannot have, such as 1e999.
  const sampled = checkWith(input && [input]);
  const faults = sampled instanceof JsonglotError ? checkWith() : sampled;
  run.problems.push(...[faults].flat().map((fault) => toProblem(fault)));
  const formatted = attempt(() => format(source, settings));
  if (typeof formatted === "string") run.formatted = formatted.trimEnd();
  const problem = run.problems.find(({ severity }) => severity === "error");
  if (problem) return { run: { ...run, outcome: { kind: "failed", problem } } };

  const log = (value: unknown) => {
    if (run.logged.length < MAX_LOGGED) run.logged.push(toText(value).slice(0, MAX_LOG_LINE));
  };
  const result = evaluate(source, { ...settings, log }, input, true);
  run.outcome = toOutcome(result);
  if (run.outcome.kind === "failed") run.problems.push(run.outcome.problem);
  return { run, subject: { source, settings, input, result } };
}
