import assert from "node:assert/strict";
import { test } from "node:test";
import { LimitError } from "jsonglot";
import ours from "jsonglot/jsonata";
import { libraryTree } from "../scripts/library-tree.mjs";
import { random } from "./random.mjs";

/** Gives a function that makes texts. They have few parentheses, so precedence decides much, and some do not parse. */
function texts(seed) {
  const { below, pick, several } = random(seed);
  const gap = () => pick(["", "", "", " ", "\n", " /* ( é😀 */ "]);
  const join = (...tokens) => tokens.map((token) => token + gap()).join("");
  const list = (depth, make = text, mark = ",") => several(2, () => make(depth)).join(mark + gap());
  const pair = (depth) => join(text(depth), " : ", text(depth));
  const variable = () => pick(["$", "$$", "$x", "$é"]);
  const LEAVES = ["a", "b", "`c d`", "and", "'é😀'", '"\\n"', "1", "2.5e3", "true", "null", " * ", " ** "];
  const OPERATORS = [
    "+",
    "-",
    " * ",
    " / ",
    "%",
    "&",
    "=",
    "!=",
    "<",
    ">=",
    " in ",
    " and ",
    " or ",
    "~>",
    "?:",
    "??",
  ];
  const FORMS = [
    (d) => join(text(d), ".", text(d)),
    (d) => join(text(d), ".", text(0), ".", text(d)),
    (d) => join(text(d), pick(OPERATORS), text(d)),
    (d) => join(text(d), "[", text(d), "]"),
    (d) => join(text(d), "[", "]"),
    (d) => join(text(d), "{", list(d, pair), "}"),
    (d) => join(text(d), pick(["@", "#"]), "$i"),
    (d) => join(text(d), "^", "(", pick(["", "<", ">"]), text(d), ")"),
    (d) => join(text(d), "(", pick(["?", list(d), list(d)]), ")"),
    (d) => join(text(d), "? ", text(d), pick(["", ` : ${text(d)}`])),
    (d) =>
      join(
        "(",
        "a.",
        pick(["b", "*", "(b.c)", "b@$i.c@$j", "b[0]"]),
        pick([".%", `.%.%[${text(d)}]`, "[%.c].%", ".{'k': %.% + %}", "^(%)", ".$f(%)"]),
        ")",
      ),
    (d) => join("-", text(d)),
    (d) => join("(", list(d, text, ";"), ")"),
    (d) => join("[", pick([list(d), join(text(d), " ..", text(d))]), "]"),
    (d) => join("{", list(d, pair), "}"),
    (d) => join("(", "$x", ":=", text(d), ")"),
    (d) => join("|", text(d), "|", text(d), pick(["", `,${text(d)}`]), "|"),
    (d) =>
      join(
        pick(["function", "λ"]),
        "(",
        list(d, variable),
        ")",
        pick(["", "<a<n> ? :n>"]),
        "{",
        text(d),
        "}",
      ),
    () => `(${pick(["/a(b)/", "/[/]\\d/i", "/é/mi"])})`,
  ];
  const text = (depth) =>
    depth > 0 && below(6) > 0 ? pick(FORMS)(depth - 1) : pick([...LEAVES, variable()]);
  return () => text(1 + below(4));
}

test("ast() gives the library's tree", () => {
  let compared = 0;
  for (const text of new Set(Array.from({ length: 10000 }, texts(1)))) {
    const tree = libraryTree(text);
    if (!tree) continue;
    assert.deepEqual({ text, tree: ours(text).ast() }, { text, tree });
    compared++;
  }
  assert.ok(compared > 4000, `only ${compared} texts parse`);
});

test("a template's tree has its texts and its expressions", () => {
  const part = (value, position) => ({
    expression: { type: "string", value, position: position + 3 },
    position,
  });
  assert.deepEqual(ours("«a{'b'}{}{'c'}\\{d»").ast(), {
    type: "template",
    value: "«",
    position: 1,
    parts: ["a", part("b", 3), part("c", 10), "{d"],
  });
});

test("a tree that doubles at each operator stops at the limit on memory", () => {
  const expression = ours(`${"(".repeat(40)}a${" ?: b)".repeat(40)}`);
  assert.throws(() => expression.ast(), LimitError);
});
