// `jsonglot/jsonata`, and the package `jsonglot-jsonata`.

import { loadOnDemand } from "./engine/module";
import module from "./jsonata.wasm";

export { jsonata as default } from "./drop-ins/jsonata";

loadOnDemand(module);
