// The entry for browsers and bundlers.

import { initFrom, type ModuleSource } from "./init";

export * from "./api";

let loading: Promise<void> | undefined;

/** Loads the engine, by default from beside this file. In Node there is no need to call it. */
export function init(source?: ModuleSource): Promise<void> {
  return (loading ??= initFrom(source ?? new URL("./jsonglot.wasm", import.meta.url)).catch(
    (error: unknown) => {
      loading = undefined;
      throw error;
    },
  ));
}
