import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { mock, test } from "node:test";
import { gzipSync } from "node:zlib";
import * as imported from "jsonglot";

const require = createRequire(import.meta.url);
const bytesOf = (module) => readFileSync(require.resolve(`jsonglot/${module}`));

test("require and import share one engine, and all entries share the classes", async () => {
  assert.equal(require("jsonglot").Program, imported.Program);
  assert.equal(require("jsonglot/jsonata"), (await import("jsonglot/jsonata")).default);
  assert.equal(require("jsonglot/json-logic").apply, (await import("jsonglot/json-logic")).apply);
  assert.throws(() => require("jsonglot/jsonata")("1 +"), imported.CompileError);
  assert.throws(() => require("jsonglot/json-logic").apply({ unknown: [] }), imported.RunError);
  assert.equal(
    require("jsonglot/package.json").version,
    /^version = "(.*)"/m.exec(readFileSync("../../Cargo.toml", "utf8"))[1],
  );
});

test("init takes a module in place of the one that the package carries", async () => {
  const web = await import("../dist/index.mjs");
  assert.deepEqual(Object.keys(web), Object.keys(require("jsonglot")).sort());
  const adult = web.compile(".age >= 18", { dialect: "jsonquery" });
  await web.init();
  assert.deepEqual(new web.RuleSet([["adult", adult]]).matches({ age: 21 }), ["adult"]);

  await assert.rejects(web.init(new Response("", { status: 404 })), /status 404/);
  await web.init(bytesOf("core.wasm"));
  assert.equal(adult.evaluate({ age: 21 }), true);
  assert.throws(() => web.translate(adult, "jsonata"), /`translate` is not in core.wasm/);
  assert.throws(() => new web.RuleSet([["adult", adult]]).matches({}), web.UsageError);
});

test("under the condition jsonglot-fetch, init fetches the module from beside the code", async () => {
  const fetching = await import("../dist/fetching.mjs");
  assert.throws(() => fetching.compile("1"), /call `await init\(\)` first/);
  const headers = { "content-type": "application/wasm" };
  const fetch = mock.method(globalThis, "fetch", async (url) => new Response(readFileSync(url), { headers }));
  await fetching.init();
  fetch.mock.restore();
  assert.equal(fetching.translate({ var: "a" }, "jsonquery").source, ".a");
});

test("the five dialects are under 900 KB gzipped", () => {
  const size = gzipSync(bytesOf("core.wasm")).length;
  assert.ok(size < 900 * 1024, `${size} bytes`);
});

test("the manual's examples give what they say", () => {
  const pages = ["javascript", "javascript-packaging"].map((name) => `../../docs/${name}.md`);
  execFileSync(process.execPath, ["scripts/examples.mjs", ...pages]);
});
