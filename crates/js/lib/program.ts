import { Compiled } from "./engine/compiled";
import { AS_TEXT, NO_INPUT, PRETTY, SEVERAL } from "./engine/tape";
import { toError, usageError, type Fault, type JsonglotError } from "./errors";
import { prepare, sourceOf, type Dialect, type Settings, type Source } from "./settings";

export interface RunOptions {
  /** Values for this run, in place of those that the program was compiled with. */
  variables?: Readonly<Record<string, unknown>> | undefined;
}

export interface TextOptions extends RunOptions {
  /** Indents the result. */
  pretty?: boolean | undefined;
}

/** A compiled program. Its memory is freed when it becomes garbage. */
export class Program {
  /** @internal */
  constructor(/** @internal */ readonly compiled: Compiled) {}

  get dialect(): Dialect {
    return this.compiled.dialect as Dialect;
  }

  /** The text that it was compiled from. Spans and positions refer to this. */
  get source(): string {
    return this.compiled.ask({ command: "source" }) as string;
  }

  /** The parts of its input that it can read, such as `orders[*].price`. */
  get reads(): string[] {
    return this.compiled.ask({ command: "reads" }) as string[];
  }

  /** Likely mistakes, and faults that the language raises only if they are reached. */
  get warnings(): JsonglotError[] {
    return asWarnings(this.compiled.ask({ command: "warnings" }) as Fault[]);
  }

  /** Runs it on a value, of which only what it reads is touched. `undefined` is no input, and no result. */
  evaluate(input?: unknown, options?: RunOptions): unknown {
    return this.compiled.evaluate(input, options?.variables, 0);
  }

  /** Runs it on JSON text, and gives JSON text. `undefined` is no input, and no result. */
  evaluateText(text?: string, options?: TextOptions): string | undefined {
    return this.compiled.evaluate(text, options?.variables, textFlags(text, options)) as string | undefined;
  }

  /** Runs it on several inputs at once, as Computo can. The other dialects see the first. */
  evaluateSeveral(inputs: readonly unknown[], options?: RunOptions): unknown {
    if (!Array.isArray(inputs)) throw usageError("the inputs must be an array");
    return this.compiled.evaluate(inputs, options?.variables, SEVERAL);
  }
}

/** Compiles a program from its text, or from data that stands for its JSON. */
export function compile(program: Source, settings: Settings = {}): Program {
  return new Program(new Compiled(...prepare({ command: "compile", program: sourceOf(program) }, settings)));
}

/** @internal */
export function textFlags(text: unknown, options: TextOptions | undefined): number {
  if (text !== undefined && typeof text !== "string") throw usageError("the input must be a string of JSON");
  return AS_TEXT | (text === undefined ? NO_INPUT : 0) | (options?.pretty ? PRETTY : 0);
}

/** @internal */
export function asWarnings(faults: Fault[]): JsonglotError[] {
  return faults.map((fault) => toError({ ...fault, isWarning: true }));
}
