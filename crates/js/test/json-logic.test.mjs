import assert from "node:assert/strict";
import { mock, test } from "node:test";
import theirs from "json-logic-js";
import ours, { apply } from "jsonglot/json-logic";
import { random } from "./random.mjs";

/** Holds the drop-in to the library itself. */
function agree(work, label = String(work)) {
  const [expected, actual] = [theirs, ours].map((library) => {
    try {
      return { value: work(library) };
    } catch (error) {
      return { thrown: error.message ?? error };
    }
  });
  assert.deepEqual(actual, expected, label);
}

test("it has the library's functions, and their answers", () => {
  assert.deepEqual(Object.keys(ours).sort(), Object.keys(theirs).sort());
  const rule = { and: [{ var: "a" }, { "==": [{ var: ["b.c", 1] }, { var: "a" }] }, [{ var: "hidden" }]] };
  for (const value of [rule, {}, { a: 1, b: 2 }, [], [0], "", "0", 0, NaN, null, undefined]) {
    for (const name of ["is_logic", "truthy", "uses_data", "apply"]) agree((library) => library[name](value));
    for (const pattern of [
      "@",
      "array",
      "number",
      "object",
      { and: "array" },
      { "@": ["@", "@", "@"] },
      ["number"],
    ]) {
      agree((library) => library.rule_like(value, pattern));
    }
  }
});

test("generated rules have the library's answers", () => {
  const { below, pick, several, scalar, value } = random(4);
  const names =
    "if and or ! !! == === != < <= > >= + - * / % min max cat in merge filter map all some none".split(" ");
  const path = () => pick(["a", "b", "c", "a.b", "a.0", "b.c.a"]);
  const rule = (depth) => {
    if (depth === 0 || below(4) === 0) return below(2) ? { var: path() } : scalar();
    return { [pick(names)]: [rule(depth - 1), rule(depth - 1), ...several(1, () => rule(depth - 1))] };
  };
  // The library parses the operands of `+` and `*` as text, so they lose the sign of a zero.
  const unsigned = (result) => (Array.isArray(result) ? result.map(unsigned) : result === 0 ? 0 : result);
  for (let count = 0; count < 4000; count++) {
    const [logic, data] = [rule(2), value(3)];
    agree((library) => unsigned(library.apply(logic, data)), JSON.stringify([logic, data]));
  }
});

test("a rule that the caller changes is seen anew", () => {
  const rule = { "<": [{ var: "a" }, 5] };
  const changes = [
    () => (rule["<"][1] = 1),
    () => (rule["<"][0].var = "b"),
    () => rule["<"].push(0),
    () => (rule["<"][2] = Infinity),
    () => (rule["<"][2] = NaN),
    () => (rule.other = 1),
    () => delete rule["<"],
  ];
  for (const change of [() => {}, ...changes]) {
    change();
    agree((library) => library.apply(rule, { a: 3, b: 0 }));
  }
  for (const operand of [0, -0, "0", undefined, null])
    agree((library) => library.apply({ "/": [1, operand] }));
  const [early, late] = [new Date(0), new Date(1e12)];
  for (const at of [early, late])
    agree((library) => library.apply({ "<": [at, { var: "at" }] }, { at: late }));
});

test("rules that differ only in their literals have the library's answers", () => {
  const ids = (from) => Array.from({ length: 40 }, (_, at) => from + at);
  for (let n = 0; n < 1200; n++) {
    const data = { a: 600, list: [n, 1], [`k${n}`]: n };
    for (const rule of [
      { if: [{ ">": [{ var: "a" }, n] }, `low ${n}`, [n, { a: n, b: 1 }]] },
      { map: [{ var: "list" }, { "+": [{ var: "" }, n] }] },
      { var: [`k${n % 1100}`, -n] },
      { missing: [`k${n}`, `j${n}`] },
      { missing_some: [n % 50, ["a", `j${n}`]] },
      { in: [{ var: "a" }, ids(n)] },
      { $var: String(n) },
    ])
      agree((library) => library.apply(rule, data), JSON.stringify(rule));
  }
});

test("data may have getters, methods, and numbers that JSON lacks", () => {
  class Person {
    first = "Ada";
    score = Infinity;
    greet = () => "hello";
    get initial() {
      return this.first[0];
    }
  }
  for (const rule of [
    { var: "initial" },
    { var: { cat: ["ini", { var: ["x", "tial"] }] } },
    { var: "score" },
  ]) {
    agree((library) => library.apply(rule, new Person()));
  }
  assert.equal(apply({ var: "constructor" }, {}), null);
});

test("operations are added, replaced and removed", () => {
  agree((library) => {
    const results = [];
    const run = (rule, data) => results.push(library.apply(rule, data));
    for (const factor of [2, 3]) {
      library.add_operation("times", (number) => number * factor);
      run({ times: { var: "a" } }, { a: 5 });
    }
    library.add_operation("times", function (key) {
      return this[key];
    });
    run({ map: [{ var: "items" }, { times: "a" }] }, { items: [{ a: 1 }, { a: 2 }] });
    library.add_operation("Math", Math);
    run({ "Math.max": [1, { "Math.abs": -4 }] });
    library.add_operation("date", (text) => new Date(text));
    library.add_operation("year", (date) => date.getUTCFullYear());
    run([{ year: { var: "at" } }, { year: { date: "2001-02-03" } }], { at: new Date(0) });
    library.add_operation("if", () => "never");
    run({ if: [true, 1] });
    library.add_operation("cat", (...parts) => parts.join("-"));
    run({ cat: ["a", "b"] });
    library.add_operation("fail", () => {
      throw "plain";
    });
    ["times", "max"].forEach(library.rm_operation);
    return results;
  });
  for (const name of ["times", "max", "fail", "nonesuch", "length"])
    agree((library) => library.apply({ [name]: [1] }));
  agree((library) => library.apply({ or: [1, { nonesuch: [] }] }));
});

test("log writes to the console", () => {
  const log = mock.method(console, "log", () => {});
  assert.equal(apply({ log: "hello" }), "hello");
  log.mock.restore();
  assert.deepEqual(log.mock.calls[0].arguments, ["hello"]);
});

test("an empty array of the data is only itself", () => {
  const rule = ["a", "b"].map((other) => ({ "===": [{ var: "a" }, { var: other }] }));
  assert.deepEqual(apply(rule, { a: [], b: [] }), [true, false]);
});
