// `scripts/bundle.mjs` makes an import of a WebAssembly file give this.
declare module "*.wasm" {
  export default function module(): WebAssembly.Module;
}
