import assert from "node:assert/strict";
import { test } from "node:test";
import * as jsonglot from "jsonglot";

const { check, compile, explain, format, JsonText, operators, sql, translate } = jsonglot;
const adult = { ">=": [{ var: "age" }, 18] };

test("a program is text or data, in a dialect that is named or detected", () => {
  const spellings = [
    ["jsonlogic", adult],
    ["jsonlogic", JSON.stringify(adult)],
    ["jsonquery", ["gte", ["get", "age"], 18]],
    ["jsonexpr", { $matches: { age: { $gte: 18 } } }],
    ["computo", "$input/age >= 18"],
    ["jsonata", "age >= 18"],
  ];
  for (const [dialect, source] of spellings) {
    const program = compile(source, { dialect });
    assert.deepEqual([program.evaluate({ age: 21 }), program.evaluateText('{"age": 12}')], [true, "false"]);
    assert.deepEqual([program.dialect, program.reads], [dialect, ["age"]]);
  }
  assert.equal(compile(adult).dialect, "jsonlogic");
  assert.equal(compile(adult).source, JSON.stringify(adult));
  assert.equal(compile("1 + 2").dialect, "jsonata");
});

test("no value is not null, in an input or a result", () => {
  const same = compile("$", { dialect: "jsonata" });
  assert.deepEqual([same.evaluate(), same.evaluate(null)], [undefined, null]);
  assert.deepEqual([same.evaluateText(), same.evaluateText("null")], [undefined, "null"]);
  assert.equal(same.evaluateText("[1,2]", { pretty: true }), "[\n  1,\n  2\n]");
});

test("a run's variables replace the declared ones, for that run alone", () => {
  const variables = { rate: 2 };
  const program = compile("net * $rate", { variables });
  variables.rate = 100;
  assert.equal(program.evaluate({ net: 4 }, { variables: { rate: 3, unread: () => 0 } }), 12);
  assert.equal(program.evaluateText('{"net": 4}', { variables: { rate: new JsonText("5") } }), "20");
  assert.equal(program.evaluate({ net: 4 }), 8);
});

test("custom functions get the caller's objects, and can call back and run other programs", () => {
  const [item, double] = [{ sku: "A1", tags: [] }, compile("$ * 2", { dialect: "jsonata" })];
  const functions = {
    is: (given) => given === item,
    twice: (step, start) => step(step(start)),
    double: (number) => double.evaluate(number),
  };
  const program = compile("[$is(item), $twice(function($n) { $double($n) + 1 }, 1)]", { functions });
  assert.deepEqual(program.evaluate({ item }), [true, 7]);
});

test("what a custom function throws is the cause, and a rule can catch it", () => {
  const cause = Object.assign(new Error("no stock"), { code: "OUT" });
  const functions = {
    stock: () => assert.fail(cause),
    later: async () => 1,
    keep: (step) => (kept = step) && 1,
  };
  let kept;
  const expected = { name: "RunError", message: "no stock", code: "OUT", cause, span: { start: 4, end: 12 } };
  assert.throws(() => compile("1 + $stock()", { functions }).evaluate(), expected);
  assert.equal(compile({ try: [{ stock: [] }, { var: "type" }] }, { functions }).evaluate(), "OUT");
  assert.throws(() => compile("$later()", { functions }).evaluate(), /returned a promise/);
  compile("$keep($sum)", { functions }).evaluate();
  assert.throws(() => kept([1]), /can be called only by the custom function/);
});

test("logged values reach the host, whose faults change nothing", () => {
  const logged = [];
  const log = (value) => assert.fail(String(logged.push(value)));
  assert.deepEqual(compile({ log: { var: "" } }, { log }).evaluate({ b: 1, a: 2 }), { b: 1, a: 2 });
  assert.equal(JSON.stringify(logged), '[{"b":1,"a":2}]');
});

test("the clock and random numbers are JavaScript's", () => {
  const before = Date.now();
  const [time, ...draws] = compile("[$millis(), $random(), $random()]").evaluate();
  assert.ok(before <= time && time <= Date.now());
  assert.notEqual(draws[0], draws[1]);
});

test("Unicode properties are JavaScript's", () => {
  const matches = (property, text) => compile(["regex", ["get"], `^\\p{${property}}+$`, "u"]).evaluate(text);
  assert.deepEqual(
    [matches("Lu", "É𐐀"), matches("Lu", "é"), matches("Script=Greek", "αβ")],
    [true, false, true],
  );
  assert.throws(() => matches("Nonesuch", "a"), jsonglot.JsonglotError);
});

test("errors have a class, a code and a place, in UTF-16 units", () => {
  const span = { start: 7, end: 15 };
  const expected = {
    name: "RunError",
    code: "T2001",
    span,
    position: { line: 2, column: 1 },
    report: /\^{7}/,
  };
  assert.throws(() => compile("('😀';\n'😀' * 2)").evaluate(), expected);
  assert.throws(() => compile("a +", { dialect: "jsonata" }), jsonglot.CompileError);
  assert.throws(() => compile(adult).evaluateText('{\n"age": }'), {
    name: "InputError",
    position: { line: 2, column: 8 },
  });
  assert.throws(() => compile("a", { dialect: "jsonato" }), {
    name: "UsageError",
    help: "did you mean `jsonata`?",
  });
});

test("a mistake in calling is refused, not ignored", () => {
  const mistakes = [
    [() => compile("a", { classic: true }), /unknown setting `classic`/],
    [() => compile("a", { limits: { time: 1 } }), /unknown limit `time`/],
    [() => compile("a", { limits: { steps: -1 } }), /`steps` must be a number/],
    [() => compile("a", { variables: new Map() }), /`variables` must be an object/],
    [() => compile(adult, { dialect: "jsonlogic", options: { clasic: true } }), /unknown option `clasic`/],
    [() => compile(), /no program/],
    [() => compile({ "<": [1, Infinity] }), /Infinity, which is not a JSON number/],
    [() => compile(adult).evaluateText({}), /must be a string/],
    [() => explain(compile(adult), {}, { variables: {} }), /already compiled/],
  ];
  for (const [mistake, message] of mistakes) assert.throws(mistake, message);
});

test("check gives every fault", () => {
  const [warning] = check("custmer.age > 18", { samples: [{ customer: { age: 1 } }] });
  assert.deepEqual([warning.message, warning.isWarning], ["no sample has `custmer.age`", true]);
  const faults = check({ or: [{ vra: "a" }, { nto: 1 }] }, { dialect: "jsonlogic", strict: true });
  assert.deepEqual(
    faults.map((fault) => [fault.span.start, fault.isWarning]),
    [
      [8, false],
      [20, false],
    ],
  );
  assert.match(
    check('id = "7"', { schema: { type: "object", properties: { id: { type: "integer" } } } })[0].message,
    /never equals/,
  );
  assert.match(check("$eval('1')", { exclude: ["eval"] })[0].message, /is excluded/);
});

test("explain gives a tree with spans, for a run that fails too", () => {
  const source = '{"+": [{"var": "😀"}, {"var": "id"}]}';
  const { steps, missing, text } = explain(source, new JsonText('{"id": 9007199254740993}'));
  const { start, end, json } = steps[0].steps[1];
  assert.deepEqual(
    [source.slice(start, end), json, missing],
    ['{"var": "id"}', "9007199254740993", ['["😀"]']],
  );
  assert.match(text, /missing fields: /);
  assert.equal(explain("a + $b", { a: 1 }, { variables: { b: "x" } }).error.code, "T2002");
});

test("translate gives a program with caveats, or refuses", () => {
  const { source, caveats } = translate(adult, "jsonata");
  assert.deepEqual([source, caveats.length > 0 && "span" in caveats[0]], ["age >= 18", true]);
  assert.deepEqual(translate(adult, "jsonata", { samples: [{ age: 1 }] }).caveats, []);
  assert.notEqual(translate(adult, "jsonata", { guards: true }).source, source);
  assert.throws(() => translate("$formatNumber(a, '0')", "jsonlogic"), jsonglot.TranslationError);
});

test("format and operators", () => {
  assert.equal(format("a+b", { dialect: "jsonata" }), "a + b");
  assert.equal(format(["gt", ["get", "a"], 1], { dialect: "jsonquery", notation: "text" }), ".a > 1");
  assert.match(translate(adult, "computo", { notation: "json", width: 20 }).source, /^\[.*\n/);
  assert.ok(operators("jsonlogic").includes("missing_some"));
});

test("sql gives a filter, a wider one, or a refusal", () => {
  const columns = { age: { column: "age", type: "integer", null: "never" } };
  const filter = sql("age >= $least", { to: "sqlite", columns, variables: { least: 18 } });
  assert.deepEqual(filter, { where: "`age` >= ?", params: [18], exact: true, caveats: [] });
  assert.equal(sql(adult, { to: "duckdb", columns, inline: true }).params.length, 0);
  const hard = "age >= 18 and $formatNumber(age, '0') = '20'";
  assert.throws(() => sql(hard, { to: "postgres", columns }), jsonglot.TranslationError);
  const wider = sql(hard, { to: "postgres", columns, partial: true });
  assert.deepEqual([wider.exact, wider.params, wider.caveats[0].span.start], [false, [18], 14]);
  assert.match(sql(adult, { to: "postgres", json: "body" }).where, /"body"/);
  assert.throws(() => sql(adult, { to: "postgres" }), /either `columns` or `json`/);
  assert.throws(
    () => sql({ vra: "age" }, { to: "sqlite", columns, dialect: "jsonlogic" }),
    /unknown operator/,
  );
  const unknown = sql("$isAdult(age)", { to: "sqlite", columns, dialect: "jsonata", partial: true });
  assert.deepEqual([unknown.where, unknown.exact, unknown.caveats.length], ["TRUE", false, 1]);
});

test("sql and translate stop at the limits", () => {
  const rule = Array.from({ length: 100 }, (_, n) => `f${n} < ${n}`).join(" or ");
  const program = compile(rule, { dialect: "jsonata", limits: { steps: 10_000 } });
  assert.throws(() => sql(program, { to: "sqlite", json: "doc" }), jsonglot.LimitError);
  assert.throws(() => translate(program, "jsonlogic"), jsonglot.LimitError);
});
