// node answer.js ENGINE stated: prints the words of each stated difference on a line.
//
// node answer.js ENGINE [N]...: runs the engine without the causes of the stated differences that have these positions.
// It reads lines of `[source, input text or null]`, and answers each on a line of its own with `=JSON`, `-` for no
// value, or `!` and a JSON pair of the error's code and message.
import { readFileSync } from "node:fs";
import { engines } from "./engines.js";

const [name, ...positions] = process.argv.slice(2);
const { stated, load } = engines[name];
console.log = console.warn = () => {};

const isFunction = (value) => typeof value === "function" || value?._jsonata_lambda || value?._jsonata_function;

function refuseFunctions(_key, value) {
  if (isFunction(value)) throw new Error("the result holds a function");
  return value;
}

async function answer(compile, [source, input]) {
  try {
    const result = await compile(source)(input === null ? undefined : JSON.parse(input));
    return result === undefined ? "-" : `=${JSON.stringify(result, refuseFunctions)}`;
  } catch (error) {
    const code = Number.isNaN(error) ? "NaN" : (error?.code ?? error?.type ?? null);
    return `!${JSON.stringify([code, String(error?.message ?? "")])}`;
  }
}

const lines = [];
if (positions[0] === "stated") {
  lines.push(...stated.map(({ words }) => words));
} else {
  const compile = await load(positions.map((position) => stated[position]));
  for (const line of readFileSync(0, "utf8").split("\n").filter(Boolean)) {
    lines.push(await answer(compile, JSON.parse(line)));
  }
}
process.stdout.write(lines.map((line) => `${line}\n`).join(""));
