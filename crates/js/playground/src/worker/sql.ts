import { JsonglotError, JsonText, type Settings, sql, TranslationError } from "jsonglot";
import type { Clause, Field } from "../report";
import type { Work } from "../state/work";
import { isBlank, problemInObject, toText } from "./json";
import { attempt, toProblem } from "./problem";
import type { Subject } from "./run";

const TYPES = ["number", "string", "boolean", "array"];

/** A mapping names no item of an array, and no key that is empty or has a dot. */
const isMappable = (key: string | null) => key !== null && /^[^.\0]+$/.test(key);

/** A table with a column for each of the input's numbers, strings, booleans and arrays. */
export function columnsFor(fields: Field[]): string {
  const mapped = fields.filter(({ path, kind }) => TYPES.includes(kind) && path.every(isMappable));
  const entries = mapped.map(({ path, kind }) => {
    const [key, column] = [".", "_"].map((separator) => JSON.stringify(path.join(separator)));
    return `\n  ${key}: {"column": ${column}, "type": "${kind}"}`;
  });
  return `{${entries.join(",")}\n}`;
}

export function clauseOf(
  subject: Subject,
  chosen: Work["sql"],
  columns: string,
  samples: Settings["samples"],
): Clause {
  const { engine: to, json, partial, inline } = chosen;
  const isTyped = chosen.table === "columns";
  const refusal = isTyped && problemInObject("columns", columns);
  if (refusal) return { refusal };
  const table = isTyped ? { columns: new JsonText(isBlank(columns) ? "{}" : columns) } : { json, samples };
  const clause = attempt(() => sql(subject.source, { ...subject.settings, ...table, to, partial, inline }));
  if (clause instanceof TranslationError) return { refusal: toProblem(clause) };
  if (clause instanceof JsonglotError)
    return { refusal: { ...toProblem(clause), source: "columns", span: undefined } };
  const caveats = clause.caveats.map((caveat) => toProblem(caveat, "warning"));
  return { ...clause, params: clause.params.map(toText), caveats };
}
