/* global test, expect */

require("./require.cjs");

test("every entry works", async () => {
  expect(await globalThis.answer()).toBe(require("./probe.cjs").expected);
}, 120_000);
