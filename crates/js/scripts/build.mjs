// Builds dist/ and the packages in build/ from lib/ and the compiled modules, whose folder is the argument.

import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { bundle } from "./bundle.mjs";

/** The published name of each file in modules/. */
const MODULES = { whole: "jsonglot", dialects: "core", jsonata: "jsonata", json_logic: "json-logic" };

/** The packages that stand in for others. They have those packages' file names and globals, the main file first. */
const DROP_INS = {
  jsonata: {
    replaces: "jsonata",
    global: "jsonata",
    files: ["jsonata", "jsonata.min", "jsonata-es5", "jsonata-es5.min"],
    types: `import { jsonata } from "./drop-ins/jsonata";\nexport = jsonata;\n`,
  },
  "json-logic": {
    replaces: "json-logic-js",
    global: "jsonLogic",
    files: ["logic"],
    types: `import * as jsonLogic from "./drop-ins/json-logic";\nexport = jsonLogic;\n`,
  },
};

const compiled = resolve(process.argv[2]);
process.chdir(fileURLToPath(new URL("..", import.meta.url)));
for (const folder of ["dist", "build"]) rmSync(folder, { recursive: true, force: true });
for (const [from, to] of Object.entries(MODULES)) cpSync(join(compiled, `${from}.wasm`), `dist/${to}.wasm`);
// The bundles have fflate in them.
const licences = ["../../LICENSE", "node_modules/fflate/LICENSE"].map((path) => readFileSync(path, "utf8"));
writeFileSync("LICENSE", licences.join("\nThis package includes a part of fflate:\n\n"));

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
// `npm run lint` checks the types.
execFileSync(process.execPath, [tsc, "--noCheck"], { stdio: "inherit" });

// What an import of a module gives is for the bundler to say.
writeFileSync("dist/types/wasm.d.ts", "declare const module: any;\nexport = module;\n");

const [cjs, esm] = [
  { format: "cjs", classes: "./classes.cjs" },
  { format: "esm", classes: "./classes.mjs" },
];
await bundle("classes", "dist/classes.cjs", { format: "cjs" });
await bundle("classes", "dist/classes.mjs", { format: "esm" });
await bundle("fetching", "dist/fetching.mjs", esm);
for (const entry of ["index", ...Object.keys(DROP_INS)]) {
  await bundle(entry, `dist/${entry}.cjs`, cjs);
  await bundle(entry, `dist/${entry}.mjs`, esm);
  await bundleForEdgeHosts(entry, "dist", esm);
}
for (const [entry, dropIn] of Object.entries(DROP_INS)) {
  // Declared as CommonJS, a drop-in serves both `require` and a default import.
  writeFileSync(`dist/types/${entry}.d.ts`, dropIn.types);
  await buildPackage(entry, dropIn);
}

/** Gives the export conditions that lead to the bundles, from the folder that has them. */
async function bundleForEdgeHosts(entry, folder, settings) {
  const conditions = {};
  for (const host of ["workerd", "edge-light"]) {
    const [esm, cjs] = ["mjs", "cjs"].map((extension) => `./${entry}.${host}.${extension}`);
    await bundle(entry, join(folder, esm), { ...settings, module: host });
    // Only an ES module can import WebAssembly, so `require` is given a file that leads to one.
    writeFileSync(
      join(folder, cjs),
      `const all = require("${esm}");\nmodule.exports = all.default || { ...all };\n`,
    );
    conditions[host] = { require: cjs, default: esm };
  }
  return conditions;
}

async function buildPackage(entry, { replaces, global, files }) {
  const [name, main] = [`jsonglot-${entry}`, files[0]];
  const folder = `build/${name}`;
  await bundle(entry, `${folder}/${main}.js`, { format: "umd", global });
  const edgeHosts = await bundleForEdgeHosts(entry, folder, { format: "esm" });
  for (const file of files.slice(1)) cpSync(`${folder}/${main}.js`, `${folder}/${file}.js`);
  for (const file of [`${entry}.wasm`, "types"])
    cpSync(`dist/${file}`, `${folder}/${file}`, { recursive: true });
  for (const file of ["LICENSE", "README.md"]) cpSync(file, `${folder}/${file}`);

  const types = `./types/${entry}.d.ts`;
  const paths = files.flatMap((file) => [file, `${file}.js`]);
  const everywhere = { types, ...edgeHosts, default: `./${main}.js` };
  const { version, license, engines } = JSON.parse(readFileSync("package.json", "utf8"));
  const manifest = {
    name,
    version,
    description: `jsonglot in place of ${replaces}`,
    license,
    type: "commonjs",
    engines,
    main: everywhere.default,
    types,
    typesVersions: { "*": Object.fromEntries(paths.map((path) => [path, [types]])) },
    exports: {
      ".": everywhere,
      ...Object.fromEntries(paths.map((path) => [`./${path}`, everywhere])),
      "./package.json": "./package.json",
    },
  };
  writeFileSync(`${folder}/package.json`, `${JSON.stringify(manifest, null, 2)}\n`);
}
