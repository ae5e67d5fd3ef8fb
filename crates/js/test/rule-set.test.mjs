import assert from "node:assert/strict";
import { test } from "node:test";
import { compile, JsonText, RuleSet } from "jsonglot";
import { random } from "./random.mjs";

const jsonata = (text, settings) => compile(text, { dialect: "jsonata", ...settings });

test("a set is a map that finds matches, results and the first", () => {
  const rules = new RuleSet([
    ["strong", compile({ ">=": [{ var: "mag" }, 6] })],
    ["alaska", jsonata("net = 'ak' ? place")],
  ]);
  const event = { mag: 7, net: "ak", place: { name: "é", depth: 3 } };
  for (const given of [event, new JsonText(JSON.stringify(event))]) {
    assert.deepEqual(rules.matches(given), ["strong", "alaska"]);
    assert.deepEqual(rules.results(given), [
      ["strong", true],
      ["alaska", event.place],
    ]);
    assert.deepEqual(rules.first(given), [["strong", true]]);
  }
  rules.set("strong", jsonata("$count($keys($)) > 5"));
  assert.deepEqual([rules.matches(event), rules.unindexed(), rules.size], [["alaska"], ["strong"], 2]);
  rules.clear();
  assert.deepEqual(rules.matches(event), []);
  assert.throws(() => rules.set("text", "a > 1"), /must be a compiled program/);
  assert.throws(() => rules.matches(new JsonText("{")), { name: "InputError" });
});

test("each rule has its own functions, and its failure is reported by name", () => {
  const cause = new Error("down");
  const rules = new RuleSet([
    ["yes", jsonata("$f()", { functions: { f: () => rules.delete("one") } })],
    ["fails", jsonata("$f()", { functions: { f: () => assert.fail(cause) } })],
    ["one", jsonata("$f()", { functions: { f: () => 1 } })],
    ["endless", jsonata("($f := function() { $f() }; $f())", { limits: { timeout: 200 } })],
  ]);
  const found = rules.results({});
  assert.deepEqual(found, [
    ["yes", true],
    ["one", 1],
  ]);
  assert.deepEqual(
    [found.failures.get("fails").cause, found.failures.get("endless").limit],
    [cause, "timeout"],
  );
  assert.deepEqual(rules.matches({}), []);
});

test("a changing set gives what its rules give alone, also after the module is replaced", () => {
  const { below, pick, scalar, value } = random(3);
  const path = () => pick(["a", "b", "a.b", "c.a", "a.0"]);
  const comparison = () => ({ [pick(["===", "!==", "in"])]: [{ var: path() }, scalar()] });
  const overflow = jsonata("($f := function() { 1 + $f() }; $f())", { limits: { calls: 1e6 } });
  const rules = new RuleSet();
  let matched = 0;
  for (let round = 0; round < 600; round++) {
    rules.set(`rule ${below(200)}`, compile({ [pick(["and", "or"])]: [comparison(), comparison()] }));
    rules.delete(`rule ${below(400)}`);
    if (round % 100 === 99) assert.throws(() => overflow.evaluate(), { name: "LimitError" });
    const event = value(3);
    const expected = [...rules].filter(([, rule]) => rule.evaluate(event)).map(([name]) => name);
    assert.deepEqual(rules.matches(event), expected);
    matched += expected.length;
  }
  assert.ok(matched > 1000);
});
