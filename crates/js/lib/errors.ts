// The exceptions.

/** A stretch of a program's text, in UTF-16 units. */
export interface Span {
  start: number;
  end: number;
}

/** Both count from 1. Columns count characters. */
export interface Position {
  line: number;
  column: number;
}

export type Limit = "steps" | "memory" | "depth" | "calls" | "timeout";

/** An error as `src/error.rs` describes it. */
export interface Fault {
  kind: "usage" | "compile" | "input" | "run" | "translation" | Limit;
  message: string;
  code?: string;
  help?: string;
  span?: Span;
  position?: Position;
  report?: string;
  others?: Fault[];
  isWarning?: boolean;
  /** The number of the exception that a custom function threw. */
  thrown?: number;
}

/** Something wrong with a program, an input or a run. */
export class JsonglotError extends Error {
  override name = "JsonglotError";
  /** The language's own name for it, such as `T0410`. */
  readonly code: string | undefined;
  /** What to do about it, such as a name that was probably meant. */
  readonly help: string | undefined;
  /** The part of the program that is at fault. */
  readonly span: Span | undefined;
  /** The place in the program or, for an `InputError`, in the input's text. */
  readonly position: Position | undefined;
  /** The error on several lines, with the program underlined. */
  readonly report: string;
  /** The further faults of a program that does not compile. */
  readonly others: JsonglotError[];
  /** Whether the program compiles in spite of it. */
  readonly isWarning: boolean;

  /** @internal */
  constructor(fault: Fault, options?: ErrorOptions) {
    super(fault.message, options);
    this.code = fault.code;
    this.help = fault.help;
    this.span = fault.span;
    this.position = fault.position;
    this.report = fault.report ?? `error: ${fault.message}`;
    this.others = (fault.others ?? []).map((other) => toError(other));
    this.isWarning = fault.isWarning ?? false;
  }
}

/** A dialect, an option or a setting is unknown, or the dialect is in doubt. */
export class UsageError extends JsonglotError {
  override name = "UsageError";
}

/** The program does not parse, or has a fault. */
export class CompileError extends JsonglotError {
  override name = "CompileError";
}

/** The input is not JSON. */
export class InputError extends JsonglotError {
  override name = "InputError";
}

/** The program failed on this input. If a custom function threw, that is its `cause`. */
export class RunError extends JsonglotError {
  override name = "RunError";
}

/** The target cannot say what the program does. */
export class TranslationError extends JsonglotError {
  override name = "TranslationError";
}

/** A limit was reached. */
export class LimitError extends JsonglotError {
  override name = "LimitError";
  readonly limit: Limit;

  /** @internal */
  constructor(fault: Fault, limit: Limit) {
    super(fault);
    this.limit = limit;
  }
}

const CLASSES = {
  usage: UsageError,
  compile: CompileError,
  input: InputError,
  run: RunError,
  translation: TranslationError,
};

/** @internal */
export function toError(fault: Fault, options?: ErrorOptions): JsonglotError {
  const { kind } = fault;
  return kind in CLASSES
    ? new CLASSES[kind as keyof typeof CLASSES](fault, options)
    : new LimitError(fault, kind as Limit);
}

/** @internal */
export function usageError(message: string): JsonglotError {
  return toError({ kind: "usage", message });
}
