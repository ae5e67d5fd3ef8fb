// The two projects that these tests use.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** This folder, which has the references and the tools. */
export const HERE = fileURLToPath(new URL(".", import.meta.url));

/** The folder that `install.mjs` has filled. */
export const PROJECT = process.env.JSONGLOT_PROJECT;
assert.ok(PROJECT, "`cargo xtask js` installs the tarballs and runs these tests");

/** Loads a file or a package as a folder's own code would. */
export const requireIn = (folder, path) => createRequire(join(folder, "package.json"))(path);

/** Runs a program in the project, and gives what it prints. */
export async function run(program, ...operands) {
  try {
    return (await promisify(execFile)(program, operands, { cwd: PROJECT })).stdout;
  } catch (error) {
    throw new Error(`${error.message}${error.stdout}`, { cause: error });
  }
}
