import jsonLogic, { type AdditionalOperation, type RulesLogic } from "json-logic-js";
import jsonata, { type Expression, type ExprNode } from "jsonata";
import minified from "jsonata/jsonata.min.js";

const expression: Expression = jsonata("a");
export const tree: ExprNode = expression.ast();
export const result: Promise<unknown> = minified("a").evaluate({});

const rule: RulesLogic<AdditionalOperation> = { and: [{ var: "a" }, { double: 2 }] };
export const answer: unknown = jsonLogic.apply(rule, {});
// @ts-expect-error An expression is text.
jsonata(1);
