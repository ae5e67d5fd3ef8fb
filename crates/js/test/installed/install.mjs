// Makes a project of the folder that is the argument, which holds only the three tarballs. It gets this folder's
// dependencies at their locked versions, with the tarballs in the references' place, and copies of the test programs.

import { execSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";

const here = (path) => new URL(path, import.meta.url);
const read = (path) => JSON.parse(readFileSync(here(path), "utf8"));
const tarball = (name) => `file:${name}-${read("../../package.json").version}.tgz`;
process.chdir(process.argv[2]);

const dependencies = {
  ...read("package.json").dependencies,
  jsonglot: tarball("jsonglot"),
  jsonata: tarball("jsonglot-jsonata"),
  "json-logic-js": tarball("jsonglot-json-logic"),
};
const overrides = { jsonata: "$jsonata", "json-logic-js": "$json-logic-js" };
writeFileSync("package.json", JSON.stringify({ private: true, dependencies, overrides }));
// npm keeps a nested copy that the lock file names, in spite of an override.
const lock = read("package-lock.json");
for (const path of Object.keys(lock.packages)) {
  if (Object.hasOwn(overrides, path.split("node_modules/").at(-1))) delete lock.packages[path];
}
writeFileSync("package-lock.json", JSON.stringify(lock));
execSync("npm install --prefer-offline --no-audit --no-fund --loglevel=error", { stdio: "inherit" });

for (const folder of ["clients", "probes", "../types"]) {
  cpSync(here(folder), folder.replace("../", ""), { recursive: true });
}
