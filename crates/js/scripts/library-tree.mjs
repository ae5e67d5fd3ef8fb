// The syntax tree that the jsonata library gives, to which the drop-in's is held.

import jsonata from "jsonata";

/** Gives undefined if the library does not parse the text. */
export function libraryTree(text) {
  try {
    return withoutNotes(jsonata(text).ast());
  } catch {
    return undefined;
  }
}

/** What the library's evaluator notes in the tree: a signature's validator, and which step each `%` leads to. */
const NOTES = ["validate", "slot", "ancestor", "seekingParent"];

function withoutNotes(part) {
  if (Array.isArray(part)) return part.map(withoutNotes);
  if (typeof part !== "object" || part === null || part instanceof RegExp) return part;
  // `tuple` marks a step that has `@` or `#`, and also one that a `%` leads to.
  const binds = "focus" in part || "index" in part || part.stages?.some(({ type }) => type === "index");
  const members = Object.entries(part).filter(([key]) => !NOTES.includes(key) && (key !== "tuple" || binds));
  return Object.fromEntries(members.map(([key, member]) => [key, withoutNotes(member)]));
}
