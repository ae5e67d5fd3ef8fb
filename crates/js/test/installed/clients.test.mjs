// Other people's packages give the same answers with the tarballs in the references' place.
//
// Each file in clients/ exports its cases by name. It is loaded here, beside the references, and in the project.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { HERE, PROJECT, requireIn } from "./project.mjs";

for (const file of readdirSync(join(HERE, "clients"))) {
  const load = (folder) => import(pathToFileURL(join(folder, "clients", file)));
  const [theirs, ours] = [await load(HERE), await load(PROJECT)];
  const { client, library, standIn } = theirs;

  describe(client, () => {
    test(`gets ${standIn} for ${library}`, () => {
      const nameIn = (folder) =>
        requireIn(join(folder, "node_modules", client), `${library}/package.json`).name;
      assert.deepEqual([nameIn(HERE), nameIn(PROJECT)], [library, standIn]);
    });
    for (const name of Object.keys(theirs.cases)) {
      test(name, async () => assert.deepEqual(await ours.cases[name](), await theirs.cases[name]()));
    }
  });
}
