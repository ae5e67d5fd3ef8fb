// `jsonglot/json-logic`, and the package `jsonglot-json-logic`.

import * as functions from "./drop-ins/json-logic";
import { loadOnDemand } from "./engine/module";
import module from "./json-logic.wasm";

export * from "./drop-ins/json-logic";
// Unlike a module's namespace, the library is an object that its users can add to.
export default { ...functions };

loadOnDemand(module);
