// The entry for browsers and bundlers.

import { choose, type ModuleSource } from "./init";

export * from "./api";

/** Loads the engine, by default from beside this file. In Node there is no need to call it. */
export function init(source?: ModuleSource): Promise<void> {
  return choose(source ?? new URL("./jsonglot.wasm", import.meta.url));
}
