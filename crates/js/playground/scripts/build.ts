// Builds the page into a folder that any static host can serve.

import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { build, type BuildOptions, type Metafile } from "esbuild";
import { DIALECT_IDS } from "../src/dialects";
import type { Operator } from "../src/editor/complete";
import { HERE, POLICY, REPOSITORY, SITE } from "./site";

/** A dialect's operators, from the table in its manual page, which a test holds to the engine. */
async function operators(dialect: string): Promise<Operator[]> {
  const page = await readFile(join(REPOSITORY, `docs/${dialect}.md`), "utf8");
  const table = /<!-- generated: operators -->(.*?)<!-- end -->/s.exec(page)?.[1];
  if (!table) throw new Error(`docs/${dialect}.md has no table of operators`);
  const rows = table.trim().split("\n").slice(2);
  return rows.map((row) => {
    const cells = row
      .split(/(?<!\\)\|/)
      .map((cell) => cell.replaceAll("\\|", "|").replaceAll("`", "").trim());
    const [, name = "", meaning = "", example = ""] = cells;
    return { name, meaning, example };
  });
}

/** Files are named for their contents, so that a cache never mixes two releases. */
async function bundle(entry: string, define: BuildOptions["define"] = {}): Promise<Metafile> {
  const { metafile } = await build({
    absWorkingDir: HERE,
    entryPoints: [entry],
    outdir: SITE,
    entryNames: "[name]-[hash]",
    loader: { ".wasm": "file", ".woff2": "file", ".svg": "file" },
    format: "esm",
    // The worker fetches the module, which is quicker than one that the script carries.
    conditions: ["jsonglot-fetch", "module"],
    bundle: true,
    minify: true,
    metafile: true,
    define,
  });
  return metafile;
}

function output({ outputs }: Metafile, extension: string): string {
  const path = Object.keys(outputs).find((it) => it.endsWith(extension));
  if (!path) throw new Error(`the build made no ${extension} file`);
  return basename(path);
}

/** The licences of the packages and fonts in a bundle, which ask to go with every copy. */
async function licences({ inputs }: Metafile): Promise<string> {
  const folders = Object.keys(inputs).flatMap((it) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(it) ?? []);
  let text = `jsonglot\n\n${await readFile(join(REPOSITORY, "LICENSE"), "utf8")}`;
  for (const folder of new Set(folders)) {
    const file = (await readdir(join(HERE, folder))).find((it) => /^licen[cs]e/i.test(it));
    if (!file) throw new Error(`${folder} has no licence`);
    text += `\n\n${folder.replace(/.*node_modules\//, "")}\n\n${await readFile(join(HERE, folder, file), "utf8")}`;
  }
  return text;
}

await rm(SITE, { recursive: true, force: true });
const worker = await bundle("src/worker/worker.ts");
const tables = await Promise.all(DIALECT_IDS.map(async (id) => [id, await operators(id)] as const));
const page = await bundle("src/main.tsx", {
  WORKER_FILE: JSON.stringify(output(worker, ".js")),
  OPERATORS: JSON.stringify(Object.fromEntries(tables)),
});

const html = (await readFile(join(HERE, "src/index.html"), "utf8"))
  .replace("{{policy}}", POLICY)
  .replace("{{icon}}", output(page, ".svg"))
  .replace("{{styles}}", output(page, ".css"))
  .replace("{{script}}", output(page, ".js"));
await writeFile(join(SITE, "index.html"), html);
await writeFile(join(SITE, "licenses.txt"), await licences(page));
console.log(`The playground is built in ${SITE}`);
