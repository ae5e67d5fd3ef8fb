import formio from "@formio/core";

export const [client, library, standIn] = ["@formio/core", "json-logic-js", "jsonglot-json-logic"];

const field = (type, key, rest) => ({ type, key, input: true, ...rest });
const lineTotals = { map: [{ var: "data.lines" }, { "*": [{ var: "price" }, { var: "count" }] }] };

const components = () => [
  field("datagrid", "lines", {
    components: [
      field("number", "price"),
      field("number", "count", {
        validate: { json: { if: [{ ">": [{ var: "input" }, 0] }, true, "No items"] } },
      }),
    ],
  }),
  field("number", "total", { calculateServer: true, calculateValue: { _sum: [lineTotals] } }),
  field("textfield", "approver", {
    conditional: { json: { ">": [{ var: "data.total" }, 100] } },
    validate: { required: true },
  }),
];

/** Calculates, hides and validates, as a server does with a submission. */
async function submit(data) {
  const form = { components: components() };
  const processors = formio.ProcessTargets.evaluator;
  const context = {
    form,
    ...form,
    data,
    submission: { data },
    processors,
    scope: {},
    config: { server: true },
  };
  const { errors = [], conditionals } = await formio.process(context);
  return { data, conditionals, errors: errors.map((error) => [error.context.path, error.errorKeyOrMessage]) };
}

const apply = (rule, data) => () => formio.jsonLogic.apply(rule, data);
const people = [
  { name: "Bo", team: "b" },
  { name: "Ada", team: "a" },
];

export const cases = {
  "a small order": () => submit({ lines: [{ price: 2, count: 3 }], approver: "Ada" }),
  "a large order with faults": () =>
    submit({
      lines: [
        { price: 60, count: 2 },
        { price: 1, count: 0 },
      ],
    }),
  "lodash's operators": apply({ _groupBy: [{ _sortBy: [{ var: "people" }, "name"] }, "team"] }, { people }),
  "a Date compared with a number": apply({ ">": [{ var: "due" }, 1000] }, { due: new Date(5000) }),
  "a Date through lodash": apply({ _head: [{ merge: [{ var: "due" }] }] }, { due: new Date(5000) }),
  "a date operator on a Date": apply({ getDate: { var: "due" } }, { due: new Date(86_400_000) }),
};
