import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

test("WebAssembly's vectors find what lies at every offset", async () => {
  const module = readFileSync("../../target/js/wasm32-unknown-unknown/wasm/examples/vectors.wasm");
  assert.ok(module.includes(Buffer.from([0xfd, 0x64])), "it has i8x16.bitmask");
  assert.equal((await WebAssembly.instantiate(module)).instance.exports.main(0, 0), 0);
});
