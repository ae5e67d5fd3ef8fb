import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { setImmediate as tick } from "node:timers/promises";
import { compile, explain, format, LimitError, translate, TranslationError } from "jsonglot";

/** That of the module's latest instance. */
let memory;
WebAssembly.Instance = class extends WebAssembly.Instance {
  constructor(...given) {
    super(...given);
    memory = this.exports.memory;
  }
};
const megabytes = () => memory.buffer.byteLength / 2 ** 20;

const jsonata = (text, settings) => compile(text, { dialect: "jsonata", ...settings });
const survivor = jsonata("$f(a) + $b", { variables: { b: 1 }, functions: { f: (a) => a } });
const isUsable = () => assert.equal(survivor.evaluate({ a: 1 }), 2);

const numbers = (length) => Array.from({ length }, (_, at) => at);
const input = { t: true, f: false, one: [1], few: numbers(64), n: numbers(1000), a: "a".repeat(64) + "!" };

/** The rows of one of the tables that hold the native engine to its limits: a dialect, and the rest. */
const rows = (name) =>
  [...readFileSync(`../jsonglot/tests/all/limits/${name}.txt`, "utf8").matchAll(/^(\w+) (.*)/gm)].map((row) =>
    row.slice(1),
  );
const expand = (program, times) => program.replace(/«(.*?)»/g, (_, part) => part.repeat(times));

test("a runaway program reaches a limit, and leaves the module usable", () => {
  for (const [dialect, rest] of rows("runaway")) {
    const source = expand(rest.replace(/^\S+ /, ""), 64);
    const limits = { steps: 1e6, memory: 64 << 20 };
    assert.throws(() => compile(source, { dialect, limits }).evaluate(input), LimitError, rest);
    isUsable();
  }
});

test("a program nested 200 deep runs", () => {
  for (const [dialect, program] of rows("nested")) {
    assert.doesNotThrow(() => compile(expand(program, 200), { dialect }).evaluate(input), program);
  }
});

test("a deeper program is refused by every tool, even if the limit is raised beyond the call stack", () => {
  for (const [dialect, program] of rows("nested")) {
    for (const settings of [{ dialect }, { dialect, limits: { depth: Infinity } }]) {
      const source = expand(program, 100_000);
      assert.throws(() => compile(source, settings).evaluate(input), LimitError, program);
      for (const tool of [
        () => format(source, settings),
        () => explain(source, input, settings),
        () => translate(source, "jsonlogic", settings),
      ]) {
        try {
          tool();
        } catch (error) {
          assert.ok(error instanceof LimitError || error instanceof TranslationError, `${program}: ${error}`);
        }
      }
      isUsable();
    }
  }
});

test("a deep input is refused", () => {
  const deep = numbers(200_000).reduce((inner) => [inner], []);
  assert.throws(() => jsonata("$").evaluate(deep), {
    limit: "depth",
    code: "D1011",
    message: /limit of 1024/,
  });
  assert.throws(() => jsonata("$", { limits: { depth: Infinity } }).evaluate(deep), { limit: "depth" });
  assert.throws(() => jsonata("$").evaluateText("[".repeat(200_000)), { limit: "depth" });
});

test("each limit says how to raise it", () => {
  const endless = "($f := function($all) { $f({'rest': $all}) }; $f(0))";
  for (const [limit, most] of Object.entries({ steps: 1000, memory: 1 << 20, timeout: 10 })) {
    const message = new RegExp(`of ${most}.* raise it with limits.${limit}$`);
    assert.throws(() => jsonata(endless, { limits: { [limit]: most } }).evaluate(), { limit, message });
  }
});

test("the default memory limit, and one beyond the address space, are reached", () => {
  for (const most of [undefined, Infinity]) {
    const doubling = jsonata("($f := function($s) { $f($s & $s) }; $f('abc'))", {
      limits: { memory: most, steps: Infinity },
    });
    assert.throws(() => doubling.evaluate(), { limit: "memory", code: "D2015" });
    isUsable();
    assert.ok(megabytes() < 32);
  }
});

test("a custom function cannot hide a limit or an overflow from the run that called it", () => {
  const overflow = jsonata("($f := function() { 1 + $f() }; $f())", { limits: { calls: 1e6 } });
  const quietly = (work) => assert.throws(work, LimitError) ?? 1;
  const settings = {
    functions: { quietly, other: () => quietly(() => overflow.evaluate()) },
    limits: { steps: 1e5 },
  };
  assert.throws(() => jsonata("$quietly(function() { $sum([1..1e6]) })", settings).evaluate(), {
    limit: "steps",
  });
  assert.throws(() => jsonata("$other()", settings).evaluate(), { limit: "depth" });
  const again = jsonata("$again()", { functions: { again: () => again.evaluate() } });
  assert.throws(() => again.evaluate(), /too deep|call stack/);
  isUsable();
});

const large = (seed) => jsonata("$v", { variables: { v: String(seed).repeat(1 << 20) } });

test("a program's memory is freed when it is garbage", async () => {
  const before = memory;
  for (let round = 0; round < 200; round++) {
    large(round % 10);
    if (round % 10 === 0) globalThis.gc();
    await tick();
  }
  assert.ok(memory === before && megabytes() < 64);
});

test("memory stays bounded in a loop that never yields", () => {
  for (let round = 0; round < 600; round++) {
    assert.equal(large(round % 10).evaluate().length, 1 << 20);
    assert.ok(megabytes() < 256);
  }
  isUsable();
});

test("without automata, a pattern that would backtrack without end still takes few steps", () => {
  const program = compile("$contains($, /(a|aa)*b/)", { dialect: "jsonata", limits: { steps: 1_000_000 } });
  assert.equal(program.evaluate("a".repeat(10_000)), false);
  assert.equal(program.evaluate(`${"a".repeat(10_000)}b`), true);
});
