// The benchmark's cases in which a run reads little of its input, or spends its time going between the two languages.

import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import jsonLogic from "json-logic-js";
import jsonata from "jsonata";
import ourJsonLogic from "jsonglot/json-logic";
import ourJsonata from "jsonglot/jsonata";

const several = (length, make) => Array.from({ length }, (_, at) => make(at));
const items = several(10_000, (id) => ({ id, name: `item ${id}`, price: id % 100, tags: ["a", "b"] }));
const table = Object.fromEntries(items.map((item) => [`k${item.id}`, item]));
const words = "the quick brown fox jumps over a lazy dog and 12 more ".repeat(1900);
const input = {
  items,
  table,
  ids: items.map(({ id }) => id),
  k: "k5000",
  n: 5,
};

/** A case whose pass is so many calls of what `make` makes for a library, and gives the last result. */
const awaited = (calls, make) => ({
  libraries: [jsonata, ourJsonata],
  calls,
  passFor(library) {
    const call = make(library);
    return async () => {
      for (let count = 1; count < calls; count++) await call();
      return call();
    };
  },
});

const expression = (text, calls = 200, bindings = undefined, data = input) =>
  awaited(calls, (library) => {
    const compiled = library(text);
    return () => compiled.evaluate(data, bindings);
  });

const search = (text, calls) => expression(text, calls, undefined, { text: `${words}ada@example.com` });

/** The rule is made from the number of the call. */
const rule = (make, calls = 1000) => ({
  libraries: [jsonLogic, ourJsonLogic],
  calls,
  passFor(library) {
    let made = 0;
    library.add_operation("double", (number) => 2 * number);
    return () => {
      for (let count = 1; count < calls; count++) library.apply(make(made++), input);
      return library.apply(make(made++), input);
    };
  },
});

const fixed = (logic, calls) => rule(() => logic, calls);

export const CASES = {
  "`items[0].name`": expression("items[0].name"),
  '`{"data": items}`': expression('{"data": items}'),
  "`$lookup(table, k)`": expression("$lookup(table, k)"),
  "`$merge([$, {...}])`": expression('$merge([$, {"seen": true}])'),
  "JsonLogic: `some` that stops at once": fixed({
    some: [{ var: "items" }, { ">=": [{ var: "price" }, 0] }],
  }),
  "JsonLogic: a computed `var`": fixed({ var: { cat: ["table.", { var: "k" }, ".name"] } }),
  "JsonLogic: `in` on a long list": fixed({ in: [9000, { var: "ids" }] }, 100),
  "an async function called 3,000 times": expression("[1..3000].$f($)", 1, { f: async (n) => n + 1 }),
  "five slow ones in one object": expression(`{${several(5, (at) => `"${at}": $f(${at})`)}}`, 1, {
    f: (n) => sleep(10, n),
  }),
  "compile and evaluate with a binding": awaited(
    50,
    (library) => () => library("n * $rate + 1").evaluate(input, { rate: 2 }),
  ),
  "JsonLogic: one comparison": fixed({ ">": [{ var: "n" }, 3] }),
  "JsonLogic: a custom operator": fixed({ double: { var: "n" } }),
  "JsonLogic: a new literal in each rule": rule((made) => ({ ">": [{ var: "n" }, made] })),
  "a regex over 100 KB: a word": search("$contains(text, /example\\.(com|org)/)", 5),
  "a regex over 100 KB: digits": search("$contains(text, /\\d{3}-\\d{4}/)", 5),
  "a regex over 100 KB: an address": search("$match(text, /\\w+@\\w+\\.com/).match", 5),
  "a regex over 100 KB: 1,900 replacements": search('$replace(text, /\\d+/, "#")', 1),
};

/** The most memory that rules which all differ in their shape come to hold, in JavaScript and in the module. */
export async function cacheMegabytes() {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const used = () => (collect(), process.memoryUsage().heapUsed + process.memoryUsage().external);
  const before = used();
  let most = 0;
  for (let count = 0; count < 40_000; count++) {
    const tests = several(16, (bit) => ({ [(count >> bit) & 1 ? "<" : ">"]: [{ var: "n" }, bit] }));
    ourJsonLogic.apply({ or: tests }, input);
    if (count % 500 === 0) most = Math.max(most, (await sleep(), used()) - before);
  }
  return most / 2 ** 20;
}
