// Which compiled WebAssembly module the engine runs.

import { usageError } from "../errors";

let compiled: WebAssembly.Module | undefined;
let compile: (() => WebAssembly.Module) | undefined;

/** Takes a module in place of any other. */
export function load(module: WebAssembly.Module): void {
  compiled = module;
}

/** Says where the module is to be had if nothing has been loaded when it is first needed. */
export function loadOnDemand(module: () => WebAssembly.Module): void {
  compile = module;
}

export function currentModule(): WebAssembly.Module {
  compiled ??= compile?.();
  if (!compiled) throw usageError("the engine is not loaded: call `await init()` first");
  return compiled;
}
