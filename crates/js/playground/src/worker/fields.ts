import type { Field } from "../report";

const MAX_FIELDS = 1000;
const MAX_DEPTH = 8;
/** Items may differ in their fields, so more than the first are looked at. */
const MAX_ITEMS = 100;
const MAX_PREVIEW = 32;

function describe(value: unknown): Omit<Field, "path"> {
  if (Array.isArray(value)) return { kind: "array", preview: "[…]" };
  if (value === null) return { kind: "null", preview: "null" };
  if (typeof value === "object") return { kind: "object", preview: "{…}" };
  const json = JSON.stringify(value);
  return { kind: typeof value, preview: json.length > MAX_PREVIEW ? json.slice(0, MAX_PREVIEW) + "…" : json };
}

/** The paths in a JSON text that end in a key, each once. */
export function fieldsOf(json: string): Field[] {
  const fields = new Map<string, Field>();
  const visit = (value: unknown, path: Field["path"]) => {
    if (fields.size >= MAX_FIELDS) return;
    const id = JSON.stringify(path);
    if (typeof path.at(-1) === "string" && !fields.has(id)) fields.set(id, { path, ...describe(value) });
    if (typeof value !== "object" || value === null || path.length >= MAX_DEPTH) return;
    if (Array.isArray(value)) for (const item of value.slice(0, MAX_ITEMS)) visit(item, [...path, null]);
    else for (const [key, member] of Object.entries(value)) visit(member, [...path, key]);
  };
  visit(JSON.parse(json), []);
  return [...fields.values()];
}
