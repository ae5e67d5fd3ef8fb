// Where we mean to differ from json-expressions.

// The generator's dates all have a month and a year, and the other text that it makes has no such run of digits.
const HAS_A_DATE_FORM = String.raw`/^([+-]\d\d)?\d{4}(-\d\d|$)|\d+[-/.]\d+[-/.]\d+|\d.* [a-z]{3}.* \d|^[a-z]{3}.* \d+,? \d/i`;

export default [
  {
    words: "`$isEmpty` with a call that gives no boolean tests that value",
    edits: [
      [
        'throw new Error("$isEmpty requires boolean operand (true/false)");',
        `if (!looksLikeExpression(operand)) $&
        return resolved == null || resolved === "" || (typeof resolved === "object" && !Object.keys(resolved).length);`,
      ],
    ],
  },
  {
    words: "A divisor of 0 is an error in both forms",
    edits: [
      [
        "if (validateFn) validateFn(inputData, resolved);",
        "$& if (validateFn && Array.isArray(resolved)) validateFn(...resolved);",
      ],
    ],
  },
  {
    words: "An array or an object equals nothing in `$in`, `$nin` and `$unique`, not even itself",
    edits: [
      ["inclusionFn(inputData, resolvedOperand)", "inclusionFn(structuredClone(inputData), resolvedOperand)"],
      ["new Set(array)", "new Set(array.map((item) => structuredClone(item)))"],
    ],
  },
  {
    words: "NaN, which arithmetic on a word gives, equals nothing anywhere",
    edits: [
      ["array.includes(value)", "(!Number.isNaN(value) && $&)"],
      ["[...new Set(array", "[...new Set(array.map((item) => (Number.isNaN(item) ? Object(item) : item))"],
      ["isEqual(a, b))", "(!Number.isNaN(a) && $&)"],
    ],
  },
  {
    words: "`$pick` gives members in the order of its list",
    edits: [
      [
        'createKeyInclusionExpression((set, key) => set.has(key), "$pick")',
        `(operand, inputData, context) => {
          const picked = $&(operand, inputData, context);
          const keys = context.apply(operand, inputData).filter((key) => Object.hasOwn(picked, key));
          return { ...Object.fromEntries(keys.map((key) => [key, null])), ...picked };
        }`,
      ],
    ],
  },
  {
    words: "Null is not a date",
    edits: [["const date = new Date(inputData);", "if (inputData === null) inputData = NaN; $&"]],
  },
  {
    words: "V8 also guesses at other text",
    edits: ["isoString", "inputData", "resolved"].map((name) => [
      `new Date(${name})`,
      `new Date((typeof ${name} === "string" || Array.isArray(${name})) && !${HAS_A_DATE_FORM.replaceAll("$", "$$$$")}.test(${name}) ? NaN : ${name})`,
    ]),
  },
  {
    words: "`bbbbb` reads `n` as noon",
    edits: [
      [
        "dateFns.parse(inputData, resolved,",
        String.raw`dateFns.parse(/\bb{5}\b/.test(resolved) ? inputData.replace(/\bn\b/g, "p") : inputData, resolved,`,
      ],
    ],
  },
];
