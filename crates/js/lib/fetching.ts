// `jsonglot` under the export condition `jsonglot-fetch`: it carries no module, and `init` must be called.

import { choose, type ModuleSource } from "./loading/init";

export * from "./api";

/** Loads the engine, by default from beside this file. */
export function init(source?: ModuleSource): Promise<void> {
  return choose(source ?? new URL("./jsonglot.wasm", import.meta.url));
}
