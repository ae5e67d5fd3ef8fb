import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { mock, test } from "node:test";
import { gzipSync } from "node:zlib";
import * as imported from "jsonglot";

const require = createRequire(import.meta.url);

test("require and import share one engine", async () => {
  assert.equal(require("jsonglot").JsonglotError, imported.JsonglotError);
  assert.equal(require("jsonglot/jsonata"), (await import("jsonglot/jsonata")).default);
  assert.equal(require("jsonglot/json-logic").apply({ var: "a" }, { a: 1 }), 1);
  assert.equal(
    require("jsonglot/package.json").version,
    /^version = "(.*)"/m.exec(readFileSync("../../Cargo.toml", "utf8"))[1],
  );
});

test("outside Node, the drop-ins load the core, and init the whole engine", async () => {
  const web = await import("../dist/index.mjs");
  assert.deepEqual(
    Object.keys(web),
    Object.keys(imported).filter((name) => name !== "default"),
  );
  assert.throws(() => web.compile("1"), /call `await init\(\)` first/);
  await assert.rejects(web.init(new Response("", { status: 404 })), /status 404/);

  const headers = { "content-type": "application/wasm" };
  const fetch = mock.method(globalThis, "fetch", async (url) => new Response(readFileSync(url), { headers }));
  assert.equal(await (await import("../dist/jsonata.mjs")).default("a").evaluate({ a: 1 }), 1);
  assert.equal((await import("../dist/json-logic.mjs")).default.apply({ var: "a" }, { a: 2 }), 2);
  const adult = web.compile(".age >= 18", { dialect: "jsonquery" });
  assert.throws(() => web.translate(adult, "jsonata"), /`translate` is not in core.wasm/);
  assert.throws(() => new web.RuleSet([["adult", adult]]).matches({}), web.UsageError);

  await web.init();
  assert.equal(adult.evaluate({ age: 21 }), true);
  assert.deepEqual(new web.RuleSet([["adult", adult]]).matches({ age: 21 }), ["adult"]);
  assert.deepEqual(
    fetch.mock.calls.map((call) => call.arguments[0].href),
    ["core", "jsonglot"].map((name) => new URL(`../dist/${name}.wasm`, import.meta.url).href),
  );
  fetch.mock.restore();
});

test("the five dialects are under 900 KB gzipped", () => {
  const size = gzipSync(readFileSync(require.resolve("jsonglot/core.wasm"))).length;
  assert.ok(size < 900 * 1024, `${size} bytes`);
});

test("the declarations serve both kinds of module", () => {
  const flags = ["--ignoreConfig", "--noEmit", "--strict", "--module", "node16", "--target", "es2022"];
  const files = ["test/types/use.mts", "test/types/use.cts"];
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), ...flags, ...files], {
    stdio: "inherit",
  });
});

test("the manual's examples give what they say", async () => {
  const examples = [...readFileSync("../../docs/javascript.md", "utf8").matchAll(/^```js\n(.*?)^```/gms)];
  const script = examples
    .map(([, code]) => code.replace(/^(.*); \/\/ => (.*)$/gm, "assert.deepEqual($1, $2);"))
    .join("");
  assert.ok(script.split("assert.deepEqual").length > 10);
  execFileSync(process.execPath, ["--input-type=module"], {
    input: `import assert from "node:assert/strict";\n${script}`,
  });
});
