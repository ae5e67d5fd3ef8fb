import { JsonglotError, LimitError, type Position } from "jsonglot";
import type { Problem, Span } from "../report";

export function toProblem(error: JsonglotError, severity?: Problem["severity"]): Problem {
  const { message, code, span, isWarning } = error;
  // The engine's advice is to raise the limit, which a visitor cannot do.
  const help = error instanceof LimitError ? "This is a limit of the playground." : error.help;
  return {
    severity: severity ?? (isWarning ? "warning" : "error"),
    source: "program",
    message,
    code,
    help,
    span,
  };
}

/** What `action` gives, or the error with which the engine refuses it. */
export function attempt<T>(action: () => T): T | JsonglotError {
  try {
    return action();
  } catch (error) {
    if (error instanceof JsonglotError) return error;
    throw error;
  }
}

/** The character at a line and a column. The engine counts code points, and an editor UTF-16 units. */
export function spanAt(text: string, { line, column }: Position): Span {
  const lines = text.split("\n", line);
  const characters = Array.from(lines.pop() ?? "");
  const start = [...lines, characters.slice(0, column - 1).join("")].join("\n").length;
  return { start, end: start + (characters[column - 1]?.length ?? 0) };
}
