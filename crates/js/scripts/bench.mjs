// Times the package beside jsonata, json-logic-js and json-logic-engine: `cargo xtask js TASKS RECORDS`.

import { readFileSync } from "node:fs";
import { LogicEngine } from "json-logic-engine";
import jsonLogic from "json-logic-js";
import jsonata from "jsonata";
import { compile } from "jsonglot";
import ourJsonLogic from "jsonglot/json-logic";
import ourJsonata from "jsonglot/jsonata";
import { CASES, cacheMegabytes } from "./bench-cases.mjs";
import { race } from "./race.mjs";

const lines = (path) => readFileSync(path, "utf8").split("\n").filter(Boolean);
const [tasks, records] = [lines(process.argv[2]).map((line) => JSON.parse(line)), lines(process.argv[3])];

const passOver = (inputs, run) => () => inputs.map((input) => run(input));
const awaitingPassOver = (inputs, run) => async () => {
  const results = [];
  for (const input of inputs) results.push(await run(input));
  return results;
};

/** For each table, the passes over a task's inputs. The first is the peer that the rest are compared with. */
const TABLES = {
  "JSONata from objects, as multiples of jsonata's speed"(task, objects) {
    if (!task.jsonata) return undefined;
    const program = compile(task.jsonata, { dialect: "jsonata" });
    const [theirs, ours] = [jsonata(task.jsonata), ourJsonata(task.jsonata)];
    return {
      jsonata: awaitingPassOver(objects, (input) => theirs.evaluate(input)),
      compile: passOver(objects, (input) => program.evaluate(input)),
      "drop-in": awaitingPassOver(objects, (input) => ours.evaluate(input)),
    };
  },
  "JSONata from text to text, as multiples of jsonata's speed"(task, _, texts) {
    if (!task.jsonata) return undefined;
    const [theirs, ours] = [jsonata(task.jsonata), compile(task.jsonata, { dialect: "jsonata" })];
    return {
      jsonata: awaitingPassOver(texts, async (text) =>
        JSON.stringify(await theirs.evaluate(JSON.parse(text))),
      ),
      compile: passOver(texts, (text) => ours.evaluateText(text)),
    };
  },
  "JsonLogic from objects, as multiples of json-logic-js's speed"({ jsonlogic: rule, options }, objects) {
    if (!rule || options?.jsonlogic || !runs(() => jsonLogic.apply(rule, objects[0]))) return undefined;
    const [program, built] = [compile(rule, { dialect: "jsonlogic" }), new LogicEngine().build(rule)];
    return {
      "json-logic-js": passOver(objects, (input) => jsonLogic.apply(rule, input)),
      compile: passOver(objects, (input) => program.evaluate(input)),
      "drop-in": passOver(objects, (input) => ourJsonLogic.apply(rule, input)),
      "json-logic-engine, built": passOver(objects, built),
    };
  },
};

function runs(work) {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

const row = (cells) => console.log(`| ${cells.join(" | ")} |`);
const geometricMean = (ratios) => Math.exp(ratios.reduce((sum, it) => sum + Math.log(it), 0) / ratios.length);

for (const [title, passesFor] of Object.entries(TABLES)) {
  console.log(`\n${title}\n`);
  const table = [];
  for (const task of tasks) {
    const texts = task.over === "records" ? records : [`{"features":[${records.join()}]}`];
    const objects = texts.map((text) => JSON.parse(text));
    const passes = passesFor(task, objects, texts);
    if (!passes) continue;
    if (table.length === 0) {
      const [peer, ...others] = Object.keys(passes);
      row(["task", `${peer}, ns a record`, ...others]);
      row(["---", "--:", ...others.map(() => "--:")]);
    }
    const [peer, ...times] = await race(Object.values(passes));
    table.push(times.map((time) => peer / time));
    row([task.name, Math.round((1e6 * peer) / records.length), ...table.at(-1).map((it) => it.toFixed(1))]);
  }
  const columns = (table[0] ?? []).map((_, at) => table.map((ratios) => ratios[at]));
  if (table.length > 0) row(["geometric mean", "", ...columns.map((it) => geometricMean(it).toFixed(1))]);
}

console.log("\nThe drop-ins' time as a multiple of the library's, beside 10,000 records\n");
row(["case", "library, ns", "drop-in"]);
row(["---", "--:", "--:"]);
for (const [name, { libraries, calls, passFor }] of Object.entries(CASES)) {
  const [peer, time] = await race(libraries.map(passFor));
  row([name, Math.round((1e6 * peer) / calls), (time / peer).toFixed(1)]);
}
console.log(`\nThe rule cache at its largest: ${(await cacheMegabytes()).toFixed(0)} MB`);
