// The references. `load` takes some of a reference's stated differences and removes their causes from it. It gives a
// function from a program's text to a function of the input.
import { LogicEngine } from "json-logic-engine";
import { patched } from "./patch.js";
import jsonExpressions from "./stated/json-expressions.js";
import jsonLogicEngine, { amend } from "./stated/json-logic-engine.js";
import jsonLogicJs from "./stated/json-logic-js.js";
import jsonata from "./stated/jsonata.js";
import jsonquery from "./stated/jsonquery.js";

function jsonOr(source, otherwise) {
  try {
    return JSON.parse(source);
  } catch {
    return otherwise(source);
  }
}

const loadJsonata = (folder) => async (removed) => {
  const compile = await patched(`${folder}/jsonata.js`, removed);
  return (source) => {
    const expression = compile(source, { timeout: 2000, stack: 500 });
    return (input) => expression.evaluate(input);
  };
};

export const engines = {
  "json-logic-js": {
    stated: jsonLogicJs,
    async load(removed) {
      const { apply } = await patched("json-logic-js/logic.js", removed);
      return (source) => {
        const rule = JSON.parse(source);
        return (input) => apply(rule, input);
      };
    },
  },
  "json-logic-engine": {
    stated: jsonLogicEngine,
    load: async (removed) => (source) => {
      const [rule, engine] = [JSON.parse(source), new LogicEngine()];
      engine.disableInterpretedOptimization = true;
      amend(engine, removed);
      return (input) => engine.run(rule, input ?? null);
    },
  },
  jsonquery: {
    stated: jsonquery,
    async load(removed) {
      const path = "@jsonquerylang/jsonquery/lib/jsonquery.js";
      const { compile, parse } = await patched(path, removed, { isModule: true });
      return (source) => compile(jsonOr(source, parse));
    },
  },
  "json-expressions": {
    stated: jsonExpressions,
    async load(removed) {
      const exported = await patched("json-expressions/dist/index.cjs", removed);
      const packs = Object.keys(exported).filter((name) => name.endsWith("Pack"));
      const engine = exported.createExpressionEngine({ packs: packs.sort().map((name) => exported[name]) });
      return (source) => {
        const expression = JSON.parse(source);
        return (input) => engine.apply(expression, input);
      };
    },
  },
  jsonata: { stated: jsonata, load: loadJsonata("jsonata") },
  "jsonata-2.3": { stated: jsonata, load: loadJsonata("jsonata-2.3") },
};
