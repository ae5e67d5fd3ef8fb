import type { Fault, JsonglotError } from "./errors";
import { asWarnings, type Program } from "./program";
import type { Settings, Source } from "./settings";
import { compiledFrom } from "./tools";

export interface SqlSettings extends Settings {
  to: "postgres" | "sqlite" | "duckdb";
  /** A column for each path: `{ "customer.age": { column: "age", type: "number" } }`. */
  columns?: object | undefined;
  /** In place of `columns`, the one column that holds each whole record as JSON. */
  json?: string | undefined;
  /** Gives a wider filter for a rule that SQL cannot say, rather than an error. */
  partial?: boolean | undefined;
  /** Writes values into the clause as escaped literals. */
  inline?: boolean | undefined;
}

export interface SqlFilter {
  /** The condition, without the word `WHERE`. */
  where: string;
  /** The values to bind, in order. An integer beyond 2^53 is a BigInt. */
  params: (string | number | bigint)[];
  /** Whether it selects just the rows that the rule does. If not, it selects those and others. */
  exact: boolean;
  /** The parts of the rule that a partial filter leaves to the host. */
  caveats: JsonglotError[];
}

/** The SQL filter that selects the rows on which a rule is true. Throws a `TranslationError` if there is none. */
export function sql(program: Source | Program, settings: SqlSettings): SqlFilter {
  const { to, columns, json, partial, inline, ...rest } = settings;
  const answer = compiledFrom(program, rest).ask({ command: "sql", to, columns, json, partial, inline });
  const filter = answer as Omit<SqlFilter, "params" | "caveats"> & { params: Param[]; caveats: Fault[] };
  const params = filter.params.map((param) => (typeof param === "object" ? BigInt(param.digits) : param));
  return { ...filter, params, caveats: asWarnings(filter.caveats) };
}

type Param = string | number | { digits: string };
