// Where `classic` means to differ from json-logic-js.
export default [
  {
    words: "A path given to `missing` or `missing_some` is never run as a rule or spread",
    edits: [
      ['jsonLogic.apply({"var": key}, this)', "operations.var.apply(this, Array.isArray(key) ? key : [key])"],
      ['jsonLogic.apply({"missing": options}, this)', "operations.missing.call(this, options)"],
    ],
  },
  {
    words: "an empty result of an operator such as `filter` is not even equal to itself",
    edits: [
      [
        "return operations[op].apply(data, values);",
        `const isEmpty = (value) => typeof value === "object" && value && Object.keys(value).length === 0;
        if (["==", "!=", "===", "!==", "in"].includes(op) && isEmpty(values[0])) values[0] = structuredClone(values[0]);
        $&`,
      ],
    ],
  },
  {
    words: "Inside an array or an accumulator, `undefined` is null",
    edits: [
      ["return jsonLogic.apply(l, data)", "$& ?? null"],
      ["return jsonLogic.apply(scopedLogic, datum)", "$& ?? null"],
      ["return scopedData.reduce( function(accumulator, current) {", "$& accumulator ??= null;"],
    ],
  },
  {
    words: "as an operand it counts as given",
    edits: [
      [
        "return operations[op].apply(data, values);",
        'if (["-", "<", "<="].includes(op)) values = values.map((value) => (value === undefined ? NaN : value)); $&',
      ],
    ],
  },
];
