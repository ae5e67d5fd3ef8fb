import jsonglot = require("jsonglot");
import jsonLogic = require("jsonglot/json-logic");
import jsonata = require("jsonglot/jsonata");

export const text: string | undefined = jsonglot.compile("a").evaluateText("{}");
export const all = [jsonata("a").evaluateSync({}), jsonLogic.apply({ var: "a" })];
