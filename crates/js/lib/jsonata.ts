// `jsonglot/jsonata` for browsers and bundlers.

import { init } from "./index";

export { jsonata as default } from "./drop-ins/jsonata";

await init();
