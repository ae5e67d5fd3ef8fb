// `jsonglot/json-logic` for browsers and bundlers.

import { unlessChosen } from "./init";

export * from "./drop-ins/json-logic";
export * as default from "./drop-ins/json-logic";

await unlessChosen(new URL("./core.wasm", import.meta.url));
