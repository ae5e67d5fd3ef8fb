import { isLoaded, load } from "./engine/engine";

/** Where the module `jsonglot/jsonglot.wasm` is, or the module itself. */
export type ModuleSource =
  string | URL | Response | PromiseLike<Response> | BufferSource | WebAssembly.Module;

/** @internal Loads the module, unless one is loaded. */
export async function initFrom(source: ModuleSource): Promise<void> {
  if (isLoaded()) return;
  const given = await Promise.resolve(
    typeof source === "string" || source instanceof URL ? fetch(source) : source,
  );
  if (given instanceof Response) load(await compileResponse(given));
  else load(given instanceof WebAssembly.Module ? given : await WebAssembly.compile(given));
}

async function compileResponse(response: Response): Promise<WebAssembly.Module> {
  if (!response.ok) throw new Error(`cannot fetch ${response.url}: status ${response.status}`);
  const canStream = response.headers.get("content-type") === "application/wasm";
  return canStream
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
