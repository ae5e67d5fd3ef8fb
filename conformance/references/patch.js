// Loads a package from its one source file, with some of its text replaced. Nothing is written to disk.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** @typedef {[string, string][]} Edits Pairs of a text, in which a space stands for any white space, and its replacement. */

/** @type {(file: URL, edits: Edits) => string} */
function edited(file, edits) {
  return edits.reduce((source, [text, replacement]) => {
    const pattern = new RegExp(text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replaceAll(" ", "\\s*"), "g");
    if (!pattern.test(source)) throw new Error(`${file} lacks the text to replace: ${text}`);
    return source.replace(pattern, replacement);
  }, readFileSync(file, "utf8"));
}

/** What a file under node_modules exports, after the edits of some stated differences. */
export async function patched(path, stated, { isModule = false } = {}) {
  const file = new URL(`node_modules/${path}`, import.meta.url);
  const source = edited(
    file,
    stated.flatMap(({ edits = [] }) => edits),
  );
  if (isModule) return import(`data:text/javascript,${encodeURIComponent(source)}`);
  const module = { exports: {} };
  new Function("module", "exports", "require", source)(module, module.exports, createRequire(file));
  return module.exports;
}
