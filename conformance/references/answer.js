// node answer.js ENGINE: reads lines of `[source, input text or null]`, and answers each on a line of its own with
// `=JSON`, `-` for no value, or `!` and a JSON pair of the error's code and message.
import { readFileSync } from "node:fs";
import { engines } from "./engines.js";

const compile = engines[process.argv[2]];
console.log = console.warn = () => {};

const isFunction = (value) => typeof value === "function" || value?._jsonata_lambda || value?._jsonata_function;

function refuseFunctions(_key, value) {
  if (isFunction(value)) throw new Error("the result holds a function");
  return value;
}

async function answer([source, input]) {
  try {
    const result = await compile(source)(input === null ? undefined : JSON.parse(input));
    return result === undefined ? "-" : `=${JSON.stringify(result, refuseFunctions)}`;
  } catch (error) {
    const code = Number.isNaN(error) ? "NaN" : (error?.code ?? error?.type ?? null);
    return `!${JSON.stringify([code, String(error?.message ?? "")])}`;
  }
}

const answers = [];
for (const line of readFileSync(0, "utf8").split("\n").filter(Boolean)) {
  answers.push(`${await answer(JSON.parse(line))}\n`);
}
process.stdout.write(answers.join(""));
