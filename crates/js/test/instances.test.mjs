// The drop-ins beside the libraries that they replace, on data that is not JSON.

import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import theirJsonLogic from "json-logic-js";
import jsonata22 from "jsonata";
import jsonata23 from "jsonata-2.3";
import ourJsonLogic from "jsonglot/json-logic";
import ourJsonata from "jsonglot/jsonata";
import { random } from "./random.mjs";

class Decimal {
  constructor(amount) {
    this.c = amount;
  }
  valueOf() {
    return this.c;
  }
  toString() {
    return `${this.c}.00`;
  }
  toJSON() {
    return String(this);
  }
}

class Row {
  #hidden;
  constructor(own, hidden) {
    Object.assign(this, own);
    this.#hidden = hidden;
  }
  get g() {
    return this.#hidden;
  }
  m(operand) {
    return [this?.a ?? null, operand ?? null];
  }
}

/** Seeded data, with arrays on both sides of the length at which they are no longer copied ahead. */
function data(seed) {
  const { below, pick, several } = random(seed);
  const scalar = () => pick([null, true, false, 0, 1, 2, 10, -1.5, "", "a", "b", "g", "1", "é😀"]);
  const members = (depth) => Object.fromEntries(several(4, () => [pick(["a", "b", "c"]), value(depth - 1)]));
  const instance = (depth) =>
    pick([
      () => new Date(1000 * below(3)),
      () => Buffer.from("ab".slice(below(3))),
      () => Object.assign(new Error("failed"), members(depth)),
      () => new Decimal(below(12)),
      () => new Row(members(depth), value(depth - 1)),
      () => new Map([["a", 1]]),
      () => Object.assign(Object.create({ b: 7 }), members(depth)),
    ])();
  const value = (depth) => {
    const kind = depth > 0 ? below(8) : 0;
    if (kind < 2) return scalar();
    if (kind < 4) return instance(depth);
    return kind < 6 ? several(below(6) ? 3 : 40, () => value(depth - 1)) : members(depth);
  };
  return () => ({ a: value(3), b: value(2), c: value(1) });
}

/** A value as text, in which each instance and each function is only a number that tells it from all others. */
function describer() {
  const numbers = new Map();
  const describe = (value) => {
    if (Array.isArray(value)) return `[${Array.from(value, describe)}]`;
    if (Object(value) !== value) return typeof value === "string" ? `"${value}"` : String(value);
    if (![Object.prototype, null].includes(Object.getPrototypeOf(value)))
      return `#${numbers.get(value) ?? numbers.set(value, numbers.size).get(value)}`;
    const keys = Object.keys(value).filter((key) => value[key] !== undefined);
    return `{${keys.sort().map((key) => `${key}: ${describe(value[key])}`)}}`;
  };
  return describe;
}

const EXPRESSIONS = [
  ...[
    "a",
    "a.b",
    "a.g",
    "a.g.a",
    "a[0]",
    "a[-1].b",
    "a[$$.c]",
    "a[b]",
    "a.*",
    "*.a",
    "a.message",
    "a.length",
  ],
  ...["{'x': a, 'y': [b, {'z': c}]}", "a ? b : c", "a = b", "a in [a, b]", "c in a", "a & ''", "$type(a)"],
  ...[
    "$string(a)",
    "$sort($keys(a))",
    "$count(a)",
    "$boolean(a)",
    "$exists(a.g)",
    "$lookup(a, 'mess' & 'age')",
  ],
  ...[
    "$lookup(a, $string(c))",
    "$merge([$, {'c': a}])",
    "$append(a, b)",
    "$reverse(a)",
    "$spread(a)",
    "$clone($)",
  ],
  ...["$ ~> |$|{'c': 1}|", "$each(a, function($v, $k) { [$k, $v] })", "$filter(a, function($v) { $v.b })"],
  ...["a.m(c)", "$same(a)", "$same({'x': [a]}).x", "$later(a).b", "a.$own()", "$bound.a.b", "$bound.f(b)"],
];

for (const [name, theirs, options] of [
  ["2.2", jsonata22, {}],
  ["2.3", jsonata23, { edition: "2.3" }],
  ["2.3 with `inherited`", jsonata23, { edition: "2.3", inherited: true }],
]) {
  test(`on instances, expressions have the answers of jsonata ${name}`, async () => {
    const [next, describe] = [data(5), describer()];
    const inputs = Array.from({ length: 250 }, next);
    const functions = {
      same: (value) => value,
      later: async (value) => value,
      own() {
        return describe(this);
      },
    };
    for (const text of EXPRESSIONS) {
      const [expected, actual] = [theirs(text, options), ourJsonata(text, options)];
      for (const input of inputs) {
        const bindings = { ...functions, bound: { a: input.a, f: functions.same } };
        const outcome = (it) =>
          it.evaluate(input, bindings).then(describe, (error) => error.code ?? "thrown");
        const [found, wanted] = [await outcome(actual), await outcome(expected)];
        if (found !== wanted) assert.equal(found, wanted, `${text} on ${inspect(input, { depth: 5 })}`);
      }
    }
  });
}

test("on instances, generated rules have the answers of json-logic-js", () => {
  const [next, describe, { below, pick, several }] = [data(6), describer(), random(7)];
  const names =
    "if or ! == === != < <= > + - max cat in merge filter map some all reduce var missing same".split(" ");
  const path = () =>
    pick(["a", "b", "c", "g", "", "a.b", "a.0", "a.20", "a.g", "a.length", "a.message", "a.m"]);
  const rule = (depth) => {
    if (depth === 0 || below(4) === 0)
      return below(4) ? { var: path() } : pick([1, 10, "a", null, new Date(1000)]);
    return { [pick(names)]: [rule(depth - 1), rule(depth - 1), ...several(1, () => rule(depth - 1))] };
  };
  for (const library of [theirJsonLogic, ourJsonLogic]) {
    library.add_operation("same", function (...operands) {
      return [this, operands];
    });
  }
  for (let count = 0; count < 6000; count++) {
    const [logic, input] = [rule(2), next()];
    let expected;
    try {
      expected = describe(theirJsonLogic.apply(logic, input));
    } catch {
      // The library fails where it takes an instance's `length` for an array's.
      continue;
    }
    assert.equal(describe(ourJsonLogic.apply(logic, input)), expected, describe([logic, input]));
  }
});

test("no expression reaches a constructor, a prototype or the accessor helpers", async () => {
  const helpers = ["define", "lookup"].flatMap((verb) => [`__${verb}Getter__`, `__${verb}Setter__`]);
  const row = new Row({}, 1);
  const all = { plain: {}, row, list: [row], text: "a", date: new Date(0), Row, shared: Row.prototype };
  const spellings = (name, key) => [
    `${name}.\`${key}\``,
    `$bound.${name}.\`${key}\``,
    `$give().${name}.\`${key}\``,
    `$lookup(${name}, '${key[0]}' & $substring($key, 1))`,
    `${name}.m.\`${key}\``,
    `$eval('${name}.\`${key}\`')`,
    `$merge([$]).${name}.\`${key}\``,
    `$keys(${name})[$ = $key]`,
  ];
  for (const key of ["constructor", "__proto__", "prototype", ...helpers]) {
    for (const name of Object.keys(all)) {
      for (const text of spellings(name, key)) {
        for (const inherited of [false, true]) {
          const bindings = { bound: all, give: () => all, key };
          assert.equal(await ourJsonata(text, { inherited }).evaluate(all, bindings), undefined, text);
        }
      }
      for (const path of [`${name}.${key}`, `${name}.m.${key}`, { cat: [`${name}.`, { var: "key" }] }])
        assert.equal(ourJsonLogic.apply({ var: path }, { ...all, key }), null, JSON.stringify(path));
    }
    ourJsonLogic.add_operation("added", { Row });
    assert.throws(() => ourJsonLogic.apply({ [`added.Row.${key}.m`]: [] }), /Unrecognized operation/);
  }
  // As keys of JSON they are data like any other.
  const parsed = JSON.parse('{"constructor": 1, "__proto__": 2, "prototype": 3}');
  assert.equal(await ourJsonata("constructor + __proto__ + prototype").evaluate(parsed), 6);
});

test("a run touches only what it reaches", async () => {
  let touched = 0;
  const counting = (target) => new Proxy(target, { get: (it, key) => (touched++, it[key]) });
  const items = counting(Array.from({ length: 5000 }, (_, id) => ({ id })));
  const table = counting(Object.fromEntries(Array.from({ length: 5000 }, (_, id) => [`k${id}`, id])));
  const input = { items, table, key: "k7", at: 2500 };
  const jsonata = (text) => () => ourJsonata(text).evaluate(input);
  const logic = (rule) => () => ourJsonLogic.apply(rule, input);
  for (const [run, expected] of [
    [jsonata("items[0].id + items[-1].id + items[$$.at].id"), 7499],
    [jsonata("$lookup(table, key)"), 7],
    [jsonata("items ? $count(items)"), 5000],
    [async () => (await jsonata("{'data': items}")()).data === items, true],
    [async () => (await jsonata("$merge([$, {'more': 1}])")()).table === table, true],
    [logic({ some: [{ var: "items" }, { "==": [{ var: "id" }, 3] }] }), true],
    [logic({ var: { cat: ["table.", { var: "key" }] } }), 7],
  ]) {
    touched = 0;
    assert.equal(await run(), expected);
    assert.ok(touched < 20, `${touched} for ${expected}`);
  }
});

test("what a getter throws in the middle of a run is the run's error", async () => {
  const failure = new Error("no");
  const row = new (class {
    get broken() {
      throw failure;
    }
  })();
  const run = (text) => ourJsonata(text, { inherited: true }).evaluate({ row }, { note: assert.fail });
  await assert.rejects(run("$note(row.broken)"), failure);
  assert.equal(await run("false ? row.broken : 1"), 1);
  assert.throws(() => ourJsonLogic.apply({ "!": { var: "row.broken" } }, { row }), failure);
});

test("a string that is kept from a result does not keep the rest", async () => {
  const expression = ourJsonata("{'name': $pad(name, 40), 'body': $pad(name, 1000000)}");
  const used = () => (globalThis.gc(), process.memoryUsage().heapUsed + process.memoryUsage().external);
  await expression.evaluate({ name: "" });
  const [before, kept] = [used(), []];
  for (let count = 0; count < 50; count++) kept.push((await expression.evaluate({ name: `n${count}` })).name);
  assert.ok(used() - before < 10 << 20 && kept.length === 50);
});
