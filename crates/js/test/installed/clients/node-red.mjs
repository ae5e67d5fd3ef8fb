import assert from "node:assert/strict";
import { promisify } from "node:util";
import red from "@node-red/util";
import jsonata from "jsonata";

export const [client, library, standIn] = ["@node-red/util", "jsonata", "jsonglot-jsonata"];

// Node-RED 4 has jsonata 2.0, which reads inherited members. The real library has no such function.
jsonata.setDefaults?.({ inherited: true });

/** A flow's node, whose stores answer through a callback. */
const store = (values) => ({ get: (key, _, done) => setImmediate(done, null, values[key]) });
const node = { context: () => ({ flow: store({ rate: 3 }), global: store({ unit: "kg" }) }) };

/** The library's objects have no prototype and its arrays have further members, which no caller goes by. */
function plain(value) {
  if (Array.isArray(value)) return Array.from(value, plain);
  const isRecord = value?.constructor === Object || (value && Object.getPrototypeOf(value) === null);
  return isRecord ? { members: Object.entries(value).map(plain) } : value;
}

const evaluate = (text, message) => async () => {
  const expression = red.util.prepareJSONataExpression(text, node);
  return plain(await promisify(red.util.evaluateJSONataExpression)(expression, message));
};

const codeOf = (text, message) => () => evaluate(text, message)().then(assert.fail, (error) => error.code);

export const cases = {
  "a message's members": evaluate("payload[weight > 1].{ 'id': id }", {
    payload: [1, 2, 3].map((id) => ({ id, weight: id })),
  }),
  "the old way of naming the message": evaluate("msg.topic & '!'", { topic: "a" }),
  "the stores": evaluate("payload * $flowContext('rate') & $globalContext('unit')", { payload: 2 }),
  $clone: evaluate("$clone(payload)", { payload: { a: [1, { b: 2 }] } }),
  "a transform": evaluate("$ ~> |payload|{ 'seen': true }, 'old'|", { payload: { old: 1, kept: 2 } }),
  "$moment's methods": evaluate("$moment(payload).utc().add(1, 'days').format('YYYY-MM-DD HH:mm')", {
    payload: 0,
  }),
  "a moment as an operand": evaluate("$moment('2020-03-01').diff($moment('2020-02-01'), 'days')", {}),
  "a Buffer as the result": evaluate("payload", { payload: Buffer.from("abc") }),
  "a Buffer and a Date in a built object": evaluate("{ 'body': payload, 'times': [at] }", {
    payload: Buffer.from("abc"),
    at: new Date(5000),
  }),
  "a Buffer's length": evaluate("payload.length", { payload: Buffer.from("abc") }),
  "a Buffer through $clone": evaluate("$clone($).payload", { payload: Buffer.from("abc") }),
  "a Date given to $moment": evaluate("$moment(at).toISOString()", { at: new Date(5000) }),
  "a syntax error": codeOf("payload[", {}),
  "a type error": codeOf("payload + 1", { payload: "a" }),
};
