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
  const failing = ours("$inTurn([1, 'a'], function($n) { $n * 2 })");
  setUp(failing, []);
  await assert.rejects(failing.evaluate(), { code: "T2001", position: 8, token: "inTurn" });
});

test("a run that waits keeps its input, its answers and its time", async () => {
  const [input, answer] = [{ a: 1 }, { count: 0 }];
  const next = async () => (
    await new Promise((resolve) => setTimeout(resolve, 3)),
    input.a++,
    answer.count++,
    answer
  );
  const seen = [];
  const see = (time) => seen.push(time) && time;
  const expression = ours("[a, $next().count, $next().count, a, $see($millis()) = ($next(); $millis())]");
  assert.deepEqual(await expression.evaluate(input, { next, see }), [1, 1, 2, 1, true]);
  const both = ours("$later(a) + $later($b)");
  setUp(both, []);
  assert.deepEqual(await Promise.all([1, 2].map((a) => both.evaluate({ a }, { b: 10 * a }))), [11, 22]);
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
  const user = { greet: () => "hello" };
  await assert.rejects(ours("user.greet()").evaluate({ user }), /greet/);
  await assert.rejects(
    ours("function($it) { $it.greet() }($user)").evaluate({}, { user }),
    /methods of the host's objects, such as `greet`/,
  );
  await assert.rejects(ours("$make()").evaluate({}, { make: () => () => 1 }), /is a function/);
  await assert.rejects(ours("$a").evaluate({}, { a: Promise.resolve() }), /Promise/);
  await assert.rejects(ours("$sum").evaluate(), /a function cannot be a result/);
  const binding = ours("$bind()");
  binding.registerFunction("bind", function () {
    this.environment.bind("a", 1);
  });
  await assert.rejects(binding.evaluate(), /does not support `environment.bind`/);
});
