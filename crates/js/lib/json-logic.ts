// `jsonglot/json-logic` for browsers and bundlers.

import { init } from "./index";

export * from "./drop-ins/json-logic";
export * as default from "./drop-ins/json-logic";

await init();
