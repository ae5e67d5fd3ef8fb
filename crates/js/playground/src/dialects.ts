export const DIALECT_IDS = ["jsonlogic", "jsonquery", "jsonexpr", "computo", "jsonata"] as const;
export type Dialect = (typeof DIALECT_IDS)[number];

/** What an option takes: on or off, any text, or one of some values. */
export type Setting = "flag" | "text" | readonly string[];

const SYNTAX = ["json", "text"];

export const DIALECTS: Record<Dialect, { title: string; settings: Record<string, Setting> }> = {
  jsonlogic: {
    title: "JsonLogic",
    settings: { classic: "flag", "vacuous-all": "flag", templating: "flag", escape: "text" },
  },
  jsonquery: { title: "JSON Query", settings: { syntax: SYNTAX } },
  jsonexpr: { title: "JSON Expressions", settings: { mode: ["apply", "evaluate"] } },
  computo: { title: "Computo", settings: { interpolation: "flag", syntax: SYNTAX, array: "text" } },
  jsonata: { title: "JSONata", settings: { edition: ["2.2", "2.3"], "step-functions": "flag" } },
};

export const ENGINE_IDS = ["postgres", "sqlite", "duckdb"] as const;
export const ENGINES = { postgres: "PostgreSQL", sqlite: "SQLite", duckdb: "DuckDB" };

/** Options as the command line's `-O` takes them. */
export function describeOptions(options: Record<string, string>): string {
  return Object.entries(options)
    .map(([name, value]) => (value === "true" ? name : `${name}=${value}`))
    .join(", ");
}
