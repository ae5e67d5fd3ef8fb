// The installed packages work in each kind of bundle and host, with no setting that is there for their sake.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { createContext, runInContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { parse } from "acorn";
import { build } from "esbuild";
import webpack from "webpack";
import probe from "./probes/probe.cjs";
import { HERE, PROJECT, requireIn, run } from "./project.mjs";

const PROBES = { import: "./probes/import.mjs", require: "./probes/require.cjs" };

const newFolder = () => mkdtempSync(join(PROJECT, "bundle-"));

/** Each gives the path of a bundle. */
async function byEsbuild(contents, settings) {
  const outfile = join(newFolder(), settings.format === "esm" ? "main.mjs" : "main.cjs");
  const stdin = { contents, resolveDir: PROJECT };
  const { warnings } = await build({ stdin, outfile, bundle: true, logLevel: "silent", ...settings });
  assert.deepEqual(warnings, []);
  return outfile;
}

async function byWebpack(entry, target) {
  const output = { path: newFolder(), filename: "main.cjs" };
  // Minifying is slow, and its hints are about size.
  const quickly = { optimization: { minimize: false }, performance: false };
  const stats = await promisify(webpack)({
    mode: "production",
    context: PROJECT,
    entry,
    target,
    output,
    ...quickly,
  });
  assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString());
  return join(output.path, output.filename);
}

/** Runs a file in a Node that can read no other, and so none of the packages'. */
function inNode(file) {
  const permission = process.allowedNodeEnvironmentFlags.has("--permission") ? "" : "experimental-";
  const script = `import("${pathToFileURL(file)}").then(() => answer()).then((it) => process.stdout.write(it))`;
  return run(process.execPath, `--${permission}permission`, `--allow-fs-read=${file}`, "--eval", script);
}

/** Runs a worker's test. The date is from before workerd had `FinalizationRegistry`. */
async function inWorkerd(file, mark) {
  const modules = readdirSync(dirname(file))
    .filter((name) => name.endsWith(".wasm"))
    .map((name) => `(name = "${name}${mark}", wasm = embed "${name}")`);
  modules.unshift(`(name = "main.mjs", esModule = embed "main.mjs")`);
  const config = join(dirname(file), "config.capnp");
  writeFileSync(
    config,
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [
      (name = "main", worker = (modules = [${modules}], compatibilityDate = "2024-09-23"))]);`,
  );
  return (await run(requireIn(HERE, "workerd").default, "test", config)).trim();
}

/** A realm with only ECMAScript and WebAssembly, and without `eval`, after it has run a script. */
function afterScript(file) {
  const realm = createContext({}, { codeGeneration: { strings: false } });
  runInContext(readFileSync(file, "utf8"), realm);
  return realm;
}

for (const [way, entry] of Object.entries(PROBES)) {
  const source = `import "${entry}";`;

  for (const format of ["cjs", "esm"]) {
    test(`${way}: esbuild's ${format} for Node`, async () => {
      assert.equal(await inNode(await byEsbuild(source, { platform: "node", format })), probe.expected);
    });
  }

  test(`${way}: webpack's bundle for Node`, async () => {
    assert.equal(await inNode(await byWebpack(entry, "node")), probe.expected);
  });

  test(`${way}: esbuild's minified IIFE for browsers`, async () => {
    const bundle = await byEsbuild(source, { format: "iife", minify: true });
    assert.equal(await afterScript(bundle).answer(), probe.expected);
  });

  test(`${way}: webpack's bundle for browsers`, async () => {
    assert.equal(await afterScript(await byWebpack(entry, "web")).answer(), probe.expected);
  });

  // Wrangler sets the first condition. Next's edge runtime sets the second, and marks an import with `?module`.
  for (const [condition, mark] of [
    ["workerd", ""],
    ["edge-light", "?module"],
  ]) {
    test(`${way}: workerd, under the condition ${condition}`, async () => {
      const worker = `${source} export default { async test() { console.log(await answer()); } };`;
      const settings = { format: "esm", conditions: [condition, "worker"], loader: { ".wasm": "copy" } };
      assert.equal(await inWorkerd(await byEsbuild(worker, settings), mark), probe.expected);
    });
  }
}

test("Jest, with jsdom and without", async () => {
  const project = (testEnvironment) => ({
    rootDir: PROJECT,
    testMatch: ["<rootDir>/probes/jest.cjs"],
    testEnvironment,
  });
  const projects = ["jsdom", "node"].map((name) =>
    project(join(HERE, `node_modules/jest-environment-${name}`)),
  );
  const flags = ["--runInBand", "--json", "--no-watchman", "--config", JSON.stringify({ projects })];
  const report = await run(process.execPath, join(HERE, "node_modules/jest/bin/jest.js"), ...flags);
  assert.equal(JSON.parse(report).numPassedTests, 2);
});

const CHROMIUM = process.env.CHROMIUM ?? "chromium";
const skip = spawnSync(CHROMIUM, ["--version"]).error && "Chromium is not on PATH, nor named by CHROMIUM";

test("Chromium, under a strict content policy", { skip }, async (t) => {
  const page = `import "${PROBES.import}"; answer().then((it) => (document.body.textContent = it));`;
  const script = readFileSync(await byEsbuild(page, { format: "iife" }));
  const server = createServer((request, response) => {
    const isPage = request.url === "/";
    response.setHeader("content-security-policy", "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'");
    response.setHeader("content-type", isPage ? "text/html" : "text/javascript");
    response.end(isPage ? `<!doctype html><body><script src="main.js"></script>` : script);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  const flags = [
    ...["--headless", "--disable-gpu", "--no-first-run", `--user-data-dir=${newFolder()}`],
    ...["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
  ];
  const shown = await run(CHROMIUM, ...flags, "--dump-dom", `http://127.0.0.1:${server.address().port}/`);
  assert.equal(/<body>(.*)<\/body>/s.exec(shown)?.[1], probe.expected);
});

test("the stand-ins have the references' files, which serve in a script tag too", async () => {
  const fileOf = (path) => join(PROJECT, "node_modules", path);
  for (const name of ["jsonata", "jsonata.min", "jsonata-es5", "jsonata-es5.min"]) {
    assert.equal(requireIn(PROJECT, `jsonata/${name}`), requireIn(PROJECT, "jsonata"));
    assert.equal(requireIn(PROJECT, `jsonata/${name}.js`), requireIn(PROJECT, "jsonata"));
    assert.equal(
      await afterScript(fileOf(`jsonata/${name}.js`))
        .jsonata("1 + 2")
        .evaluate(),
      3,
    );
  }
  assert.equal(requireIn(PROJECT, "json-logic-js/logic.js"), requireIn(PROJECT, "json-logic-js"));
  assert.equal(afterScript(fileOf("json-logic-js/logic.js")).jsonLogic.apply({ "+": [1, 2] }), 3);
});

test("the stand-ins have no syntax that Browserify or webpack 4 cannot parse", () => {
  for (const file of ["jsonata/jsonata.js", "json-logic-js/logic.js"]) {
    parse(readFileSync(join(PROJECT, "node_modules", file), "utf8"), { ecmaVersion: 2019 });
  }
});

test("a bundle has only what it imports", async () => {
  const kilobytes = async (path, settings) => {
    const source = `import * as all from "${path}"; console.log(all);`;
    return gzipSync(readFileSync(await byEsbuild(source, { format: "esm", ...settings }))).length / 1000;
  };
  for (const [path, most, settings] of [
    ["json-logic-js", 400],
    ["jsonglot/json-logic", 400],
    ["jsonata", 650],
    ["jsonglot/jsonata", 650],
    ["jsonglot", 30, { conditions: ["jsonglot-fetch"] }],
  ]) {
    const size = await kilobytes(path, settings);
    assert.ok(size < most, `${path} is ${size} KB gzipped`);
  }
});
