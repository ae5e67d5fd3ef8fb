import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { PROJECT, run } from "./project.mjs";

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

test("the declarations serve both kinds of module, without the types of the DOM or of Node", async () => {
  const flags = ["--noEmit", "--strict", "--module", "node16", "--target", "es2022", "--lib", "es2022"];
  await run(process.execPath, tsc, ...flags, "types/use.mts", "types/use.cts", "types/stand-ins.mts");
});

test("the declarations agree with the code under every way of resolving them", async () => {
  const tarballs = readdirSync(PROJECT).filter((name) => name.endsWith(".tgz"));
  assert.equal(tarballs.length, 3);
  for (const name of tarballs) {
    const { types, problems } = await checkPackage(
      createPackageFromTarballData(readFileSync(join(PROJECT, name))),
    );
    assert.deepEqual({ name, types, problems }, { name, types: { kind: "included" }, problems: [] });
  }
});
