// What can be done with a program besides running it.

import type { Compiled } from "./engine/compiled";
import { Run } from "./engine/run";
import { ask } from "./engine/subject";
import { CompileError, LimitError, usageError, type Fault, type JsonglotError, type Span } from "./errors";
import { asWarnings, compile, Program } from "./program";
import { prepare, sourceOf, type Dialect, type Settings, type Source } from "./settings";

/** What one part of a program gave. */
export interface Step extends Span {
  /** On one line, and cut short if it is long. */
  source: string;
  outcome: "value" | "absent" | "failed" | "skipped";
  /** The value as JSON text, so that a large integer keeps its digits. */
  json?: string;
  /** Parts of the value are left out. */
  abridged?: boolean;
  /** It settled the outcome of the step around it. */
  decided?: boolean;
  /** The item of a loop that it is about. */
  item?: number;
  /** The path that found nothing. */
  missing?: string;
  /** How many more steps there were. */
  omitted?: number;
  steps: Step[];
}

export interface Explanation {
  /** The steps as an indented tree. */
  text: string;
  steps: Step[];
  /** The paths that found nothing. */
  missing: string[];
  /** Why the run failed, if it did. */
  error?: JsonglotError;
}

export interface Translation {
  source: string;
  /** The options that it is to be compiled with. */
  options: Record<string, string>;
  /** Where it can differ from the original, with spans in that. Without any it is exact. */
  caveats: JsonglotError[];
}

export interface FormatSettings extends Settings {
  /** Which of a dialect's two syntaxes to write. */
  notation?: "json" | "text" | undefined;
  /** The width of a line, by default 80. */
  width?: number | undefined;
}

export interface TranslationSettings extends FormatSettings {
  /** Closes what differences it can, as is always done with `samples` or a `schema`. */
  guards?: boolean | undefined;
}

function programOf(program: Source | Program, settings: Settings): Program {
  if (!(program instanceof Program)) return compile(program, settings);
  const given = Object.entries(settings).find(([, value]) => value !== undefined);
  if (given) throw usageError(`the program is already compiled, so it cannot take \`${given[0]}\``);
  return program;
}

/** @internal */
export function compiledFrom(program: Source | Program, settings: Settings): Compiled {
  return programOf(program, settings).compiled;
}

/**
 * Every fault in a program, without running it.
 * With `samples` or a `schema`, also what would be missing, fail or never hold on such input.
 */
export function check(program: Source | Program, settings: Settings = {}): JsonglotError[] {
  try {
    return programOf(program, settings).warnings;
  } catch (error) {
    if (error instanceof CompileError || error instanceof LimitError) return [error, ...error.others];
    throw error;
  }
}

/** Runs a program, and shows what each part of it gives. A run that fails is explained too. */
export function explain(program: Source | Program, input?: unknown, settings: Settings = {}): Explanation {
  const subject = compiledFrom(program, settings);
  const run = new Run(subject.services);
  const answer = subject.ask({ command: "explain", input }, run);
  const { error, ...rest } = answer as Omit<Explanation, "error"> & { error: Fault | null };
  return error ? { ...rest, error: run.error(error) } : rest;
}

/** Translates a program into another dialect. */
export function translate(
  program: Source | Program,
  to: Dialect,
  settings: TranslationSettings = {},
): Translation {
  const { guards, notation, width, ...rest } = settings;
  const answer = compiledFrom(program, rest).ask({ command: "translate", to, guards, notation, width });
  const translation = answer as Omit<Translation, "caveats"> & { caveats: Fault[] };
  return { ...translation, caveats: asWarnings(translation.caveats) };
}

/** A program laid out tidily. */
export function format(program: Source, settings: FormatSettings = {}): string {
  const { notation, width, ...rest } = settings;
  return ask(...prepare({ command: "format", program: sourceOf(program), notation, width }, rest)) as string;
}

/** The names of a dialect's operators or functions. */
export function operators(dialect: Dialect): string[] {
  return ask(...prepare({ command: "operators" }, { dialect })) as string[];
}
