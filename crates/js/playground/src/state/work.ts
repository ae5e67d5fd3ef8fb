import * as v from "valibot";
import { DIALECT_IDS, ENGINE_IDS } from "../dialects";

/** An editor has only line feeds, and a place in a text must be the same place in its editor. */
const text = v.pipe(
  v.string(),
  v.transform((it) => it.replace(/\r\n?/g, "\n")),
);
const flag = v.optional(v.boolean(), false);

export const TAB_IDS = ["translations", "trace", "sql"] as const;

// Links are kept for years, so a key that is added here must have a default.
const schema = v.object({
  dialect: v.picklist(DIALECT_IDS),
  program: text,
  options: v.optional(v.record(v.string(), v.string()), {}),
  input: v.optional(text, ""),
  variables: v.optional(text, ""),
  tab: v.optional(v.picklist(TAB_IDS), "translations"),
  /** Whether translations and SQL may take the input as a sample of all inputs. */
  sample: flag,
  sql: v.optional(
    v.object({
      engine: v.optional(v.picklist(ENGINE_IDS), "postgres"),
      table: v.optional(v.picklist(["columns", "json"]), "columns"),
      /** Null while the columns follow the input. */
      columns: v.optional(v.nullable(text), null),
      json: v.optional(v.string(), "record"),
      partial: flag,
      inline: flag,
    }),
    {},
  ),
});

/** All that the visitor has written and chosen: what a link holds, and what a reload keeps. */
export type Work = v.InferOutput<typeof schema>;
export type Draft = v.InferInput<typeof schema>;

/** Fills in the defaults, and throws if the data is not work. */
export function toWork(data: unknown): Work {
  return v.parse(schema, data);
}

/** Whether the two have the same program and data, however they are looked at. */
export function isSameText(a: Work, b: Work): boolean {
  return (["dialect", "program", "input", "variables"] as const).every((key) => a[key] === b[key]);
}
