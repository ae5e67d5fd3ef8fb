// Builds dist/ from lib/ and the compiled modules, whose paths are the arguments.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const require = createRequire(import.meta.url);
process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
for (const module of process.argv.slice(2)) copyFileSync(module, `dist/${basename(module)}`);
copyFileSync("../../LICENSE", "LICENSE");

const common = { absWorkingDir: process.cwd(), bundle: true, target: "es2022", logLevel: "warning" };
await build({
  ...common,
  entryPoints: ["lib/index.ts", "lib/jsonata.ts", "lib/json-logic.ts"],
  format: "esm",
  splitting: true,
  outdir: "dist",
  outExtension: { ".js": ".mjs" },
});
await build({ ...common, entryPoints: ["lib/node.ts"], platform: "node", outfile: "dist/node/all.cjs" });

// Node's entries only pick their part of that one bundle.
const all = require("../dist/node/all.cjs");
writeFileSync("dist/node/jsonata.cjs", `module.exports = require("./all.cjs").jsonata;\n`);
for (const [entry, part] of Object.entries({ index: "index", "json-logic": "jsonLogic" })) {
  const names = Object.keys(all[part]).join(", ");
  writeFileSync(`dist/node/${entry}.cjs`, `module.exports = { ...require("./all.cjs").${part} };\n`);
  writeFileSync(
    `dist/node/${entry}.mjs`,
    `import all from "./${entry}.cjs";\nexport const { ${names} } = all;\nexport default all;\n`,
  );
}

execFileSync(process.execPath, [require.resolve("typescript/bin/tsc")], { stdio: "inherit" });
// Declared as CommonJS, a drop-in serves both `require` and a default import.
writeFileSync(
  "dist/types/jsonata.d.ts",
  `import { jsonata } from "./drop-ins/jsonata";\nexport = jsonata;\n`,
);
writeFileSync(
  "dist/types/json-logic.d.ts",
  `import * as jsonLogic from "./drop-ins/json-logic";\nexport = jsonLogic;\n`,
);
