// `jsonglot/jsonata`, and the package `jsonglot-jsonata`.

import { jsonata } from "./drop-ins/jsonata";
import { loadOnDemand } from "./engine/module";
import module from "./jsonata.wasm";

export default jsonata;
export const { setDefaults } = jsonata;

loadOnDemand(module);
