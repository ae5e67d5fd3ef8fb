// Runs case files, or the folders that hold them, through the built package.
// JSONata goes through its drop-in, as does what json-logic-js can run. Everything goes through `compile` too, once
// from objects and once from text. JSONata's syntax trees are compared with the library's.

import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { Worker } from "node:worker_threads";
import { compile, JsonglotError, UsageError } from "jsonglot";
import jsonLogic from "jsonglot/json-logic";
import jsonata from "jsonglot/jsonata";
import { libraryTree } from "./library-tree.mjs";

const filesIn = (path) =>
  statSync(path).isDirectory()
    ? readdirSync(path)
        .filter((name) => name !== "contradicted.jsonl")
        .flatMap((name) => filesIn(join(path, name)))
    : [path].filter((it) => it.endsWith(".jsonl"));

/** An integer of 64 bits that is beyond 2^53 becomes a BigInt. */
function parseExactly(json) {
  const marked = json.replace(/"(?:\\.|[^"\\])*"|[-\d][-+.\deE]*/g, (token) => {
    const isLarge = /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
    return isLarge && BigInt(token) >= -(2n ** 63n) && BigInt(token) < 2n ** 64n ? `{"#":"${token}"}` : token;
  });
  return JSON.parse(marked, (_, it) => (marked !== json && it?.["#"] ? BigInt(it["#"]) : it));
}

function spell(value) {
  const marked = JSON.stringify(value, (_, it) => (typeof it === "bigint" ? `\0${it}n` : it));
  return marked?.replace(/"\\u0000(-?\d+)n"/g, "$1");
}

function compiled({ dialect, text, program, options = {}, vars }) {
  const source = text ?? (typeof program === "string" && dialect === "jsonata" ? program : spell(program));
  const hasTwoSyntaxes = dialect === "jsonquery" || dialect === "computo";
  const syntax = hasTwoSyntaxes ? { syntax: text === undefined ? "json" : "text" } : {};
  return compile(source, { dialect, options: { ...syntax, ...options }, variables: vars });
}

const hasOnly = (options, ...names) => isDeepStrictEqual(Object.keys(options ?? {}), names);

/** Each gives a case's result, if it `takes` the case. */
const WAYS = {
  objects: {
    takes: () => true,
    run: (it) => (it.inputs ? compiled(it).evaluateSeveral(it.inputs) : compiled(it).evaluate(it.input)),
  },
  text: {
    takes: (it) => !it.inputs,
    run(it) {
      const text = compiled(it).evaluateText(spell(it.input));
      return text && JSON.parse(text);
    },
  },
  "drop-in": {
    // The libraries' numbers are doubles. To them a BigInt is no number, nor is it to the drop-ins.
    parse: JSON.parse,
    takes: ({ dialect, options, vars }) =>
      (dialect === "jsonata" && hasOnly(options)) ||
      (dialect === "jsonlogic" && hasOnly(options, "classic") && !vars),
    run: (it) =>
      it.dialect === "jsonata"
        ? jsonata(it.text ?? it.program).evaluate(it.input, it.vars)
        : jsonLogic.apply(it.program, it.input ?? null),
  },
};

/** As JSON has it: no negative zero, and null for what it cannot spell. */
function normal(value, unordered) {
  const json = JSON.parse(spell(value));
  const spelling = (item) =>
    JSON.stringify(item, (_, it) => (it?.constructor === Object ? Object.entries(it).sort() : it));
  return unordered && Array.isArray(json) ? json.map(spelling).sort() : json;
}

/** What went wrong, if anything. */
async function complaint(way, it) {
  let result;
  try {
    result = await way.run(it);
  } catch (error) {
    const isOurs = error instanceof JsonglotError && !(error instanceof UsageError);
    return isOurs && (it.error === true || (it.error && it.error === error.code)) ? undefined : String(error);
  }
  if (result === undefined) return it.undefined ? undefined : "no value";
  const isRight =
    "result" in it && isDeepStrictEqual(normal(result, it.unordered), normal(it.result, it.unordered));
  return isRight ? undefined : spell(result).slice(0, 200);
}

function treeComplaint(it, expected) {
  try {
    return isDeepStrictEqual(jsonata(it.text ?? it.program).ast(), expected) ? undefined : "another tree";
  } catch (error) {
    // Some faults that the library finds in a run are found here in compiling.
    return it.error === true || (it.error && it.error === error.code) ? undefined : String(error);
  }
}

async function runAll(files) {
  const totals = {};
  for (const file of files) {
    for (const line of readFileSync(file, "utf8").split("\n").filter(Boolean)) {
      const it = parseExactly(line);
      const count = (name, wrong) => {
        const total = (totals[`${it.dialect}, ${name}`] ??= { passed: 0, failed: 0 });
        total[wrong === undefined ? "passed" : "failed"]++;
        if (wrong !== undefined) console.log(`${basename(file)}: ${it.name} (${name}): ${wrong}`);
      };
      for (const [name, way] of Object.entries(WAYS)) {
        if (way.takes(it)) count(name, await complaint(way, way.parse?.(line) ?? it));
      }
      const expected = it.dialect === "jsonata" && hasOnly(it.options) && libraryTree(it.text ?? it.program);
      if (expected) count("tree", treeComplaint(it, expected));
    }
  }
  console.table(totals);
  if (files.length === 0 || Object.values(totals).some(({ failed }) => failed > 0)) process.exitCode = 1;
}

const paths = process.argv.slice(2);
if (paths[0] === "--large-stack") {
  const worker = new Worker(new URL(import.meta.url), {
    argv: paths.slice(1),
    resourceLimits: { stackSizeMb: 16 },
  });
  [process.exitCode] = await once(worker, "exit");
} else await runAll(paths.flatMap(filesIn));
