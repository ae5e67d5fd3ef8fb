import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as tick } from "node:timers/promises";
import theirs from "jsonata";
import ours from "jsonglot/jsonata";

/** Holds the drop-in to the library itself: the result or the error, and the calls that the host's functions see. */
async function agree(text, { input = {}, bindings, setUp = () => {} } = {}) {
  const outcomes = [];
  for (const library of [theirs, ours]) {
    const calls = [];
    try {
      const expression = library(text);
      setUp(expression, calls);
      outcomes.push({ json: JSON.stringify(await expression.evaluate(input, bindings)), calls });
    } catch ({ code, position, token }) {
      outcomes.push({ code, position, token, calls });
    }
  }
  assert.deepEqual(outcomes[1], outcomes[0], text);
  return outcomes[0];
}

test("bindings come before what is assigned, and that before the built-in functions", async () => {
  const setUp = (expression) => ["a", "b", "c"].forEach((name) => expression.assign(name, name));
  await agree("[$a, $b, $c, $count, $double(2), $eval('$d')]", {
    setUp,
    bindings: { b: 2, c: undefined, d: 4, count: 3, double: (number) => 2 * number },
  });
  const expression = ours("$f");
  assert.deepEqual([await expression.evaluate(0, { f: 1 }), await expression.evaluate(0)], [1, undefined]);
});

test("the callback form, and the synchronous one", async () => {
  const called = (text) =>
    new Promise((resolve) => ours(text).evaluate({ a: 1 }, {}, (...all) => resolve(all)));
  assert.deepEqual(await called("a"), [null, 1]);
  assert.equal((await called("a + 'b'"))[0].code, "T2002");
  const { evaluateSync } = ours("$twice(function($n) { $n + a })");
  assert.equal(evaluateSync({ a: 2 }, { twice: (step) => step(step(0)) }), 4);
  assert.throws(() => evaluateSync({}, { twice: async () => 1 }), /returned a promise/);
});

test("signatures check, fill in the context, and wrap in arrays", async () => {
  const setUp = (expression) => {
    expression.registerFunction("shout", (text, mark) => text + (mark ?? "!"), "<s-s?:s>");
    expression.registerFunction("size", (items) => items.length, "<a<n>:n>");
    expression.registerFunction("place", (item, position) => [item, position].join());
  };
  const texts = [
    "$shout('a', '?')",
    "name.$shout()",
    "$shout(1)",
    "$size(3)",
    "$size(['a'])",
    "name ~> $shout",
  ];
  for (const text of [...texts, "$map(['a', 'b'], $place)", "$map(['a'], $shout(?, '.'))"]) {
    await agree(text, { input: { name: "Ada" }, setUp });
  }
  assert.throws(() => ours("1").registerFunction("f", () => 1, "<n<n>>"), { code: "S0401" });
});

test("a function's this has the context and the bindings", async () => {
  function peek() {
    return [
      this.input.id,
      this.environment.lookup("tenant"),
      this.environment.timestamp instanceof Date,
    ].join();
  }
  function own() {
    return this.id;
  }
  const [input, setUp] = [{ items: [{ id: 1 }, { id: 2 }] }, (it) => it.registerFunction("peek", peek)];
  const { json } = await agree("items.[$peek(), $own()]", { input, setUp, bindings: { own, tenant: "t" } });
  assert.match(json, /2,t,true/);
});

const setUp = (expression, calls) => {
  const shared = { count: 0 };
  const functions = {
    later: async (value) => (calls.push(JSON.stringify(value)), await tick(), value),
    note: (value) => (calls.push(value), value),
    count: () => Object.assign({ ...shared }, { count: ++shared.count }),
    reject: () => Promise.reject(Object.assign(new Error("no"), { code: "E1" })),
    async inTurn(items, step) {
      const results = [];
      for (const item of items) results.push(await step(item));
      return results;
    },
    atOnce: (items, step) => Promise.all(items.map((item) => step(item))),
    orElse: (step, fallback) =>
      tick()
        .then(() => step())
        .catch((error) => `${fallback} ${error.code}`),
    arity: (step) => step.arity,
    same: async (value) => value,
  };
  for (const [name, implementation] of Object.entries(functions))
    expression.registerFunction(name, implementation);
};

test("functions may return promises and take functions, and none is called twice", async () => {
  const texts = [
    "($note(1); $later(2); $note(3); $later({'a': [4]}).a)",
    "$reduce([1..30], function($sum, $n) { $sum + $later($n) + $count().count })",
    "($note(1); $reject(); $note(2))",
    "$inTurn([1, 2, 3], function($n) { $note($n) * factor })",
    "$inTurn([1, 2], function($n) { $sum($inTurn([10, 20], function($m) { $later($n + $m) })) + $later(0) })",
    "$atOnce([1, 2, 3], function($n) { $later($n) * 2 })",
    "$inTurn(['a', 'b'], $uppercase)",
    "[$orElse(function() { $later(1) + 'a' }, 'failed'), $arity(function($a, $b) { 1 })]",
    "($draw := $random(); $first := $later($draw * 0); $draw = $same($draw))",
  ];
  for (const text of texts) await agree(text, { input: { factor: 2 }, setUp });
  assert.equal((await agree("$inTurn([1, 'a'], function($n) { $n * 2 })", { setUp })).code, "T2001");
});

test("a run that waits keeps its time, and others go on meanwhile", async () => {
  const next = () => new Promise((resolve) => setTimeout(resolve, 3));
  assert.equal(await ours("$millis() = ($next(); $millis())").evaluate({}, { next }), true);
  const both = ours("$later(a) + $later($b)");
  setUp(both, []);
  assert.deepEqual(await Promise.all([1, 2].map((a) => both.evaluate({ a }, { b: 10 * a }))), [11, 22]);
});

test("the parts of an object or an array wait together, and all else in turn", async () => {
  const texts = {
    "{'a': $slow(1), 'b': $slow(2), 'c': [$slow(3), $slow(4)]}": 4,
    "[1, 2, 3]{$string($): $slow($)}": 3,
    "[1, 2, 3].$slow($)": 1,
    "$append($slow(1), $slow(2) + $slow(3))": 1,
  };
  for (const [text, expected] of Object.entries(texts)) {
    let [running, most] = [0, 0];
    const slow = async (value) => ((most = Math.max(most, ++running)), await tick(), running--, value);
    const result = await ours(text).evaluate({}, { slow });
    assert.equal(most, expected, text);
    assert.equal(JSON.stringify(result), JSON.stringify(await theirs(text).evaluate({}, { slow })));
    assert.equal(most, expected, text);
  }
  await agree("{'a': $note($later(1)), 'b': $note($later(2)), 'c': $later($later(3))}", { setUp });
});

test("a run that waits survives the overflow of another, and calls nothing twice", async () => {
  const calls = [];
  const endless = ours("($f := function() { 1 + $f() }; $f())", { stack: 1e7 });
  const overflow = (value) => (
    calls.push(value),
    tick()
      .then(endless.evaluate)
      .catch(() => value)
  );
  const waiting = ours("($a := $random(); $sum([1, 2].$overflow($)) + ($overflow($a) - $a))");
  assert.equal(await waiting.evaluate({}, { overflow }), 3);
  assert.equal(calls.length, 3);
});

test("functions are values", async () => {
  const utils = { up: (text) => text.toUpperCase(), adder: (a) => (b) => a + b };
  for (const text of [
    "$utils.up('a')",
    "$utils.adder(1)(2)",
    "$map(['a'], $utils.up)",
    "'a' ~> $lookup($utils, 'up')()",
  ])
    await agree(text, { bindings: { utils } });
  assert.equal((await ours("{'up': $utils.up}").evaluate({}, { utils })).up, utils.up);
  const scale = await ours("function($n) { $later($n) * factor }").evaluate(
    { factor: 3 },
    { later: async (n) => n },
  );
  assert.deepEqual([await scale(2), await ours("$map([1, 2], $scale)").evaluate({}, { scale })], [6, [3, 6]]);
});

test("a function has its this whether or not its source has the word", async () => {
  const hidden = new Proxy(() => {}, { apply: (_, self) => self.input?.id ?? self.id });
  const setUp = (expression) => expression.registerFunction("registered", hidden);
  const input = { items: [{ id: 1 }, { id: 2 }] };
  const { json } = await agree("items.($registered() + $bound())", {
    input,
    setUp,
    bindings: { bound: hidden },
  });
  assert.equal(json, "[2,4]");
});

test("a promise among the data is what it resolves to", async () => {
  await agree("a.b + $c", { input: { a: Promise.resolve({ b: 1 }) }, bindings: { c: tick(2) } });
  const pending = new Promise(() => {});
  const passed = await ours("$merge([$, {'all': list}])").evaluate({ pending, list: [pending] });
  assert.ok(passed.pending === pending && passed.all[0] === pending);
  assert.throws(() => ours("$a").evaluateSync({}, { a: Promise.resolve() }), /Promise/);
});

test("undefined in an array is no value", async () => {
  const texts = [
    "$exists(a[0])",
    "a.$",
    "$count(a)",
    "a[$ != 1]",
    "$string(a)",
    "$sum(a)",
    "$clone(a)[0] = null",
  ];
  for (const text of texts) await agree(text, { input: { a: [undefined, 1, 2] } });
});

test("options can be set for all expressions", async () => {
  const run = (options) => ours("$at(0).getTime()", options).evaluate({}, { at: (time) => new Date(time) });
  await assert.rejects(run(), { code: "T1006" });
  ours.setDefaults({ inherited: true });
  assert.equal(await run({ timeout: 1000 }), 0);
  await assert.rejects(run({ inherited: false }), { code: "T1006" });
  ours.setDefaults({});
  assert.throws(() => ours("1", { edition: "9" }), /edition/);
});

test("errors have the library's code, position and token", async () => {
  const texts = [
    "1 + 'a'",
    "a.b +",
    "$nonesuch(1)",
    "$sum('a')",
    "a b",
    "(1",
    "'abc",
    "$error('x')",
    "-'a'",
    "[1.5..3]",
    "1 + $uppercase(3)",
    "'a' < 1",
    "(1 + 2) * -3 * 'a*b'",
    "a^(b)",
    "'😀' ~> $abs()",
    "$reject()",
    "note(1)",
  ];
  for (const text of texts)
    assert.ok((await agree(text, { input: { a: [{ b: 1 }, { b: "x" }] }, setUp })).code);
  await assert.rejects(ours("1 + 'a'").evaluate(), Error);
});

test("the options limit time and depth", async () => {
  await assert.rejects(ours("($f := function() { $f() }; $f())", { timeout: 20 }).evaluate(), {
    code: "D1012",
  });
  const deep = "($f := function($n) { $n = 0 ? 0 : 1 + $f($n - 1) }; $f(50))";
  await assert.rejects(ours(deep, { stack: 20 }).evaluate(), { code: "D1011" });
});

test("the host's functions get its own objects and dates", async () => {
  const input = { at: new Date(0), seen: new Set([1]) };
  assert.equal(
    await ours("$same(at, seen)").evaluate(input, {
      same: (at, seen) => at === input.at && seen === input.seen,
    }),
    true,
  );
});

test("what cannot be had says so", async () => {
  assert.throws(() => ours("a", { recover: true }), /does not support the option `recover`/);
  assert.throws(() => ours("a", { sequence: 9 }), /does not support the option `sequence`/);
  assert.throws(() => ours("a", { RegexEngine: class {} }), /does not support the option `RegexEngine`/);
  for (const hook of [Symbol.for("jsonata.__evaluate_entry"), "__evaluate_exit"])
    assert.throws(() => ours("a").assign(hook, () => {}), /does not support the hook/);
  assert.throws(() => ours("$sum").evaluateSync(), /a function cannot be a result/);
  const binding = ours("$bind()");
  binding.registerFunction("bind", function () {
    this.environment.bind("a", 1);
  });
  await assert.rejects(binding.evaluate(), /does not support `environment.bind`/);
});
