// `jsonglot`.

import { loadOnDemand } from "./engine/module";
import module from "./jsonglot.wasm";
import { choose, type ModuleSource } from "./loading/init";

export * from "./api";

loadOnDemand(module);

/** Takes a module in place of the one that the package carries. There is no need to call it. */
export function init(source?: ModuleSource): Promise<void> {
  return source === undefined ? Promise.resolve() : choose(source);
}
