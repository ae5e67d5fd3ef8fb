// All of the package, for Node. Both `import` and `require` lead here, so there is one engine and one of each class.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as api from "./api";
import { loadOnDemand } from "./engine/module";
import { choose, type ModuleSource } from "./init";

export * as jsonLogic from "./drop-ins/json-logic";
export { jsonata } from "./drop-ins/jsonata";

loadOnDemand(() => readFileSync(join(__dirname, "../jsonglot.wasm")));

export const index = {
  ...api,
  init: (source?: ModuleSource) => (source === undefined ? Promise.resolve() : choose(source)),
};
