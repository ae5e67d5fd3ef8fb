// Each reference as a function from a program's text to a function of the input, compiled once.
import { compile, parse } from "@jsonquerylang/jsonquery";
import * as expressions from "json-expressions";
import { LogicEngine } from "json-logic-engine";
import jsonLogic from "json-logic-js";
import jsonata from "jsonata";

const packs = Object.entries(expressions)
  .filter(([name]) => name.endsWith("Pack"))
  .map(([, pack]) => pack);
const expressionEngine = expressions.createExpressionEngine({ packs });

function jsonOr(source, otherwise) {
  try {
    return JSON.parse(source);
  } catch {
    return otherwise(source);
  }
}

export const engines = {
  "json-logic-js": (source) => {
    const rule = JSON.parse(source);
    return (input) => jsonLogic.apply(rule, input);
  },
  "json-logic-engine": (source) => {
    const [rule, engine] = [JSON.parse(source), new LogicEngine()];
    engine.disableInterpretedOptimization = true;
    return (input) => engine.run(rule, input ?? null);
  },
  jsonquery: (source) => compile(jsonOr(source, parse)),
  "json-expressions": (source) => {
    const expression = JSON.parse(source);
    return (input) => expressionEngine.apply(expression, input);
  },
  jsonata: (source) => {
    const expression = jsonata(source, { timeout: 2000, stack: 500 });
    return (input) => expression.evaluate(input);
  },
};
