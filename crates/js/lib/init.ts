import { isLoaded, load } from "./engine/module";

/** Where the module `jsonglot/jsonglot.wasm` or `jsonglot/core.wasm` is, or the module itself. */
export type ModuleSource =
  string | URL | Response | PromiseLike<Response> | BufferSource | WebAssembly.Module;

let chosen: Promise<void> | undefined;
let standIn: Promise<WebAssembly.Module> | undefined;

/** @internal Loads the module that the host asks for. The first call that succeeds decides. */
export function choose(source: ModuleSource): Promise<void> {
  return (chosen ??= compileFrom(source).then(load, (error: unknown) => {
    chosen = undefined;
    throw error;
  }));
}

/** @internal Loads a module that serves until the host asks for one. */
export async function unlessChosen(source: ModuleSource): Promise<void> {
  if (chosen) return chosen;
  const module = await (standIn ??= compileFrom(source));
  if (!isLoaded()) load(module);
}

async function compileFrom(source: ModuleSource): Promise<WebAssembly.Module> {
  const given = await Promise.resolve(
    typeof source === "string" || source instanceof URL ? fetch(source) : source,
  );
  if (given instanceof Response) return compileResponse(given);
  return given instanceof WebAssembly.Module ? given : WebAssembly.compile(given);
}

async function compileResponse(response: Response): Promise<WebAssembly.Module> {
  if (!response.ok) throw new Error(`cannot fetch ${response.url}: status ${response.status}`);
  const canStream = response.headers.get("content-type") === "application/wasm";
  return canStream
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
