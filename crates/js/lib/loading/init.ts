// Loading a module that the host names.

import { load } from "../engine/module";

/**
 * The module `jsonglot/jsonglot.wasm` or `jsonglot/core.wasm`: its URL, a `Response` or the promise of one, its bytes,
 * or a `WebAssembly.Module`. Those types are not named, since a project without the DOM's types lacks them.
 */
export type ModuleSource = string | object;

let chosen: Promise<void> | undefined;

/** @internal The first call that succeeds decides. */
export function choose(source: ModuleSource): Promise<void> {
  return (chosen ??= compileFrom(source).then(load, (error: unknown) => {
    chosen = undefined;
    throw error;
  }));
}

async function compileFrom(source: ModuleSource): Promise<WebAssembly.Module> {
  const isUrl = typeof source === "string" || "href" in source;
  const given: object = await Promise.resolve(isUrl ? fetch(source as string | URL) : source);
  if ("headers" in given) return compileResponse(given as Response);
  return given instanceof WebAssembly.Module ? given : WebAssembly.compile(given as BufferSource);
}

async function compileResponse(response: Response): Promise<WebAssembly.Module> {
  if (!response.ok) throw new Error(`cannot fetch ${response.url}: status ${response.status}`);
  const canStream = response.headers.get("content-type") === "application/wasm";
  return canStream
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
