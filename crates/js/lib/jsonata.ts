// `jsonglot/jsonata` for browsers and bundlers.

import { unlessChosen } from "./init";

export { jsonata as default } from "./drop-ins/jsonata";

await unlessChosen(new URL("./core.wasm", import.meta.url));
