import { promisify } from "node:util";
import red from "@node-red/util";

export const [client, library, standIn] = ["@node-red/util", "jsonata", "jsonglot-jsonata"];

/** A flow's node, whose stores answer through a callback. */
const store = (values) => ({ get: (key, _, done) => setImmediate(done, null, values[key]) });
const node = { context: () => ({ flow: store({ rate: 3 }), global: store({ unit: "kg" }) }) };

/** The result or the error's code. The library makes objects without a prototype, and arrays with further members. */
const evaluate = (text, message) => async () => {
  const plain = (value) => {
    if (Array.isArray(value)) return Array.from(value, plain);
    const isRecord =
      typeof value === "object" && value !== null && !value.constructor?.name.match(/Buffer|Date/);
    return isRecord ? Object.entries(value).map(plain) : value;
  };
  try {
    const expression = red.util.prepareJSONataExpression(text, node);
    return plain(await promisify(red.util.evaluateJSONataExpression)(expression, message));
  } catch (error) {
    if (!text.startsWith("/* fails */")) throw error;
    return error.code;
  }
};

export const cases = {
  "a message's members": evaluate("payload[weight > 1].{ 'id': id }", {
    payload: [1, 2, 3].map((id) => ({ id, weight: id })),
  }),
  "the old way of naming the message": evaluate("msg.topic & '!'", { topic: "a" }),
  "the stores": evaluate("payload * $flowContext('rate') & $globalContext('unit')", { payload: 2 }),
  $clone: evaluate("$clone(payload)", { payload: { a: [1, { b: 2 }] } }),
  "a transform": evaluate("$ ~> |payload|{ 'seen': true }, 'old'|", { payload: { old: 1, kept: 2 } }),
  "a syntax error": evaluate("/* fails */ payload[1", {}),
  "a type error": evaluate("/* fails */ payload + 1", { payload: "a" }),
};
