import { compile, LimitError, RuleSet, type Program } from "jsonglot";
import jsonLogic, { apply } from "jsonglot/json-logic";
import jsonata from "jsonglot/jsonata";

const program: Program = compile("$f(a)", { functions: { f: (a: number) => a }, limits: { timeout: 5 } });
const expression: jsonata.Expression = jsonata("a");
export const names: string[] = new RuleSet([["a", program]]).matches({});
export const all = [await expression.evaluate({}), jsonLogic.truthy(apply({ var: "a" }, {}))];
export const limit = (error: unknown) => error instanceof LimitError && error.limit === "steps";
// @ts-expect-error There is no such dialect.
compile("a", { dialect: "jq" });
