// node time.js: reads a line of `[engine, source, input texts]` and answers with the results. Then, for each further
// line, it runs once over the inputs, from text to text, and answers with the nanoseconds that took.
import { createInterface } from "node:readline";
import { engines } from "./engines.js";

let pass;
for await (const line of createInterface({ input: process.stdin })) {
  if (pass) {
    const began = process.hrtime.bigint();
    pass();
    console.log(String(process.hrtime.bigint() - began));
  } else {
    const [engine, source, texts] = JSON.parse(line);
    const run = (await engines[engine].load([]))(source);
    pass = () => texts.map((text) => JSON.stringify(run(JSON.parse(text))));
    console.log(JSON.stringify(pass()));
  }
}
