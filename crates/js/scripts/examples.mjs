// Runs the JavaScript examples of the manual pages that are the arguments, on the package that the current folder has.
// A page's examples are one script, and a line that ends in `// => value` must give that value.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

for (const page of process.argv.slice(2)) {
  const examples = Array.from(
    readFileSync(page, "utf8").matchAll(/^```js\n(.*?)^```/gms),
    ([, code]) => code,
  );
  const script = examples.join("").replace(/^(.*); \/\/ => (.*)$/gm, "assert.deepEqual($1, $2);");
  assert.match(script, /assert\.deepEqual/, `${page} has no example with a result`);
  execFileSync(process.execPath, ["--input-type=module"], {
    input: `import assert from "node:assert/strict";\n${script}`,
  });
}
