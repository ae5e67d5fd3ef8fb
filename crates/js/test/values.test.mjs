import assert from "node:assert/strict";
import { test } from "node:test";
import { compile, JsonText } from "jsonglot";
import { random } from "./random.mjs";

const run = (text, input, settings) => compile(text, { dialect: "jsonata", ...settings }).evaluate(input);

test("only what the program reads is touched", () => {
  const trap = { get: () => assert.fail("read"), enumerable: true };
  const order = Object.defineProperty({ total: 5, notes: new Map() }, "secret", trap);
  assert.equal(run("$sum(orders.total)", { orders: [order, order] }), 10);
  assert.equal(run("orders[total > 1]", { orders: [order] }), order);
});

test("likewise for a run's variables", () => {
  const program = compile("[$table.a, $boolean($table.b), $boolean($table.c), $table.d[-1].e]");
  const table = { a: 1, b: { unread: NaN }, c: {}, d: [{ e: 2 }], "\0": 0, unread: NaN };
  assert.deepEqual(program.evaluate({}, { variables: { table } }), [1, true, false, 2]);
  assert.equal(compile("$a").evaluate({}, { variables: { b: 1 } }), undefined);
});

test("undefined is a missing member, and null in an array", () => {
  assert.deepEqual(run("[$exists(a), $keys($), b]", { a: undefined, b: [undefined, 1] }), [
    false,
    "b",
    null,
    1,
  ]);
  assert.equal(run("$boolean($)", { a: undefined }), false);
});

test("a Date is its ISO text, as any instance of a class is what its toJSON gives", () => {
  assert.equal(run("$toMillis(at)", { at: new Date(86_400_000) }), 86_400_000);
  assert.equal(
    run("price.cents", {
      price: new (class {
        toJSON = () => ({ cents: 5 });
      })(),
    }),
    5,
  );
});

test("a BigInt of 64 bits is exact, and large results are BigInts only if one was given", () => {
  const next = compile({ "+": [{ var: "id" }, 2] });
  assert.equal(next.evaluate({ id: 2n ** 63n }), 2n ** 63n + 2n);
  assert.equal(next.evaluate({ id: 5n }), 7);
  assert.equal(next.evaluate({ id: 2 ** 53 - 1 }), 2 ** 53);
  assert.equal(run("$id", null, { variables: { id: 2n ** 60n + 1n } }), 2n ** 60n + 1n);
  assert.throws(() => next.evaluate({ id: 2n ** 64n }), /`id` in the input is a BigInt of more than 64 bits/);
});

test("a cycle is refused only if the program would follow it", () => {
  const parent = { name: "p", children: [{ name: "c" }] };
  parent.children[0].parent = parent;
  assert.equal(run("children.parent.children.name", parent), "c");
  const message = "`children[0].parent` in the input contains itself";
  assert.throws(() => run("$string($)", parent), { name: "InputError", message });
});

test("__proto__ is a key like any other, and nothing is inherited", () => {
  const input = JSON.parse('{"__proto__": {"isAdmin": true}}');
  assert.equal(run("`__proto__`.isAdmin", input), true);
  assert.deepEqual(run("[`__proto__`, constructor, toString, a]", Object.create({ a: 1 })), []);
  const built = run('{"__proto__": {"isAdmin": true}}', {});
  assert.deepEqual([built, built.isAdmin, {}.isAdmin], [input, undefined, undefined]);
});

test("what is not JSON is refused with its path", () => {
  for (const odd of [NaN, -Infinity, () => 1, Symbol(), new Map(), new Uint8Array(1), Promise.resolve()]) {
    assert.throws(() => run("a.b", { a: [{ b: 1 }, { b: odd }] }), {
      name: "InputError",
      message: /^`a\[1\]\.b` in/,
    });
  }
  assert.throws(() => run("$", new JsonText("{")), { name: "InputError" });
});

test("likewise if it is reached only during the run", () => {
  const list = Array.from({ length: 100 }, (_, at) => ({ size: at === 70 ? NaN : at, at: new Date(at) }));
  const input = { deep: { list }, key: "size" };
  const message = /^`deep\.list\[70\]\.size` in the input is NaN/;
  for (const text of ["$sum(deep.list.size)", "$lookup(deep.list[70], key)", "$string(deep)"])
    assert.throws(() => run(text, input), { name: "InputError", message }, text);
  assert.equal(run("$lookup(deep.list[69], 'a' & 't')", input), list[69].at.toJSON());
  assert.deepEqual(
    run("dates", { dates: list.map((it) => it.at) }),
    list.map((it) => it.at.toJSON()),
  );
});

test("strings survive whole, and half a surrogate pair is only copied", () => {
  for (const text of ["", "\ufeffa", "\0", "ÿ", "😀".repeat(50_000), "a\ud800", "x".repeat(50) + "\udc00"]) {
    assert.deepEqual(run("[a, 'é', a]", { a: text }), [text, "é", text]);
    assert.equal(
      JSON.parse(
        compile("a", { dialect: "jsonata" }).evaluateText(`{"a": "${text.replace("\0", "\\u0000")}"}`),
      ),
      text,
    );
  }
  assert.throws(() => run("$length(a)", { a: "\ud800" }), /surrogate/);
});

test("a getter may run another program", () => {
  const inner = {
    get size() {
      return run("$length(text)", { text: "x".repeat(3_000_000) });
    },
  };
  assert.deepEqual(run("[a, b.size, c]", { a: "before", b: inner, c: "after" }), [
    "before",
    3_000_000,
    "after",
  ]);
});

const outcome = (work) => {
  try {
    return { value: work() };
  } catch (error) {
    return { code: error.code ?? error.name };
  }
};

test("from objects a program gives what it does from text", () => {
  const programs = {
    jsonata: [
      "a",
      "a.b",
      "*.a",
      "a[b]",
      "a[0].b",
      "a[-1]",
      "$[a = 1].b",
      "**.c",
      "a ? b : c",
      "a^(b)",
      "$keys(a)",
      "$count(a)",
      "{'x': a, 'y': [b.c]}",
      "a{$string(b): c}",
      "$merge([a, b])",
      "a = b",
      "[a, {}, b]",
      "$boolean(a)",
      "a.b.%",
      "$distinct(a)",
      "a ~> |b|{'c': 1}|",
      "$sift($, function($v) { $v.a })",
    ],
    jsonlogic: [
      '{"var": "a.1.b"}',
      '{"filter": [{"var": "a"}, {"var": "b"}]}',
      '{"map": [{"var": ""}, {"var": "a"}]}',
      '{"or": [{"var": "a"}, {"var": "b"}]}',
      '{"missing": ["a.b", "c"]}',
      '{"merge": [{"var": "a"}, {"var": "b"}]}',
      '{"length": {"var": "a"}}',
    ],
    jsonquery: [
      ".a | filter(.b) | limit(1)",
      "mapValues(.a)",
      "pick(.a, .b.c)",
      ".a | groupBy(.b)",
      ".a | flatten() | reverse()",
      "values() | uniqBy(.a)",
    ],
  };
  const parsed = (json) => json && JSON.parse(json);
  const { value } = random(1);
  const inputs = Array.from({ length: 1500 }, () => value(4));
  for (const [dialect, sources] of Object.entries(programs)) {
    for (const source of sources) {
      const program = compile(source, { dialect });
      for (const input of inputs) {
        const text = JSON.stringify(input);
        assert.deepEqual(
          outcome(() => parsed(JSON.stringify(program.evaluate(input)))),
          outcome(() => parsed(program.evaluateText(text))),
          `${source} on ${text}`,
        );
      }
    }
  }
});

test("the reader, with WebAssembly's SIMD, agrees with JSON.parse at every length and offset", () => {
  const [built, skipped] = ["b", "c"].map((key) => compile({ var: key }));
  const { below, pick } = random(2);
  const ends = ['"', '\\""', '\\\\"', '\\n"', 'é"', '\n"', '\x1f"', ' "', '!"', '#"', '\x7f"', '\\x"', ""];
  for (let length = 0; length < 70; length++) {
    const digits = "1" + Array.from({ length }, () => below(10)).join("");
    const numbers = ["", ".5", "e-3", "/", ":", " "].flatMap((end) => [
      `${digits}.0${end}`,
      `0.${digits}${end}`,
    ]);
    for (const token of [
      ...ends.map((end) => `"${pick(["a", " ", "é", "]"]).repeat(length)}${end}`),
      ...numbers,
    ]) {
      const text = `{"a": "${"x".repeat(below(20))}", "b": ${token}, "c": 1${" ".repeat(below(20))}}`;
      const expected = outcome(() => JSON.parse(text));
      const read = (program) => outcome(() => JSON.parse(program.evaluateText(text)));
      const wanted = (key) => (expected.code ? { code: "InputError" } : { value: expected.value[key] });
      assert.deepEqual([read(built), read(skipped)], [wanted("b"), wanted("c")], text);
    }
  }
});
