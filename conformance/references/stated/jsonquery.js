// Where we mean to differ from @jsonquerylang/jsonquery, whose source is minified.
export default [
  { words: "`null` before an operator", edits: [["tt = y[0]", "tt = y?.[0]"], ['y = y[0] === "pipe"', 'y = y?.[0] === "pipe"']] },
  { words: "parentheses that follow a space", edits: [['const d = t[i] === "(";', "f(); $&"]] },
  {
    words: "`mapObject` leaves out a member without a value",
    edits: [["r[o.key] = o.value;", "if (o.value !== undefined) $&"]],
  },
  {
    words: "No value becomes null in an array and in a pipe",
    edits: [
      ["e.reduce((r, s) => s(r), n)", "e.reduce((r, s) => s(r ?? null), n)"],
      ["e.map((r) => r(n))", "e.map((r) => r(n) ?? null)"],
      ["(n) => n.map(e)", "(n) => n.map((item) => e(item) ?? null)"],
    ],
  },
];
